package peers

/*
#cgo CFLAGS: -O2
#cgo LDFLAGS: -lIPSec_MB
#include <intel-ipsec-mb.h>
#include <stdlib.h>
#include <string.h>

enum { batch = 64 }; // as in the benchmark
enum { path_sse, path_avx2, path_avx512, path_avx2_lanes };

typedef struct {
	IMB_MGR *manager;
	IMB_JOB jobs[batch];
	uint8_t inner[32], outer[32], sums[batch][32], wanted[batch][32];
} rig;

static void hash_pad(rig *r, const uint8_t *key, int size, uint8_t fill, uint8_t *state) {
	uint8_t pad[64];
	for (int i = 0; i < 64; i++)
		pad[i] = (i < size ? key[i] : 0) ^ fill;
	IMB_SHA256_ONE_BLOCK(r->manager, pad, state);
}

// The jobs are filled in once, which is the library's best case.
static rig *new_rig(int arch, uint8_t *key, int key_size, uint8_t *messages, int size, uint8_t *wanted) {
	rig *r = calloc(1, sizeof *r);
	r->manager = alloc_mb_mgr(arch == path_avx2_lanes ? IMB_FLAG_SHANI_OFF : 0);
	switch (arch) {
	case path_sse:
		init_mb_mgr_sse(r->manager);
		break;
	case path_avx2:
	case path_avx2_lanes:
		init_mb_mgr_avx2(r->manager);
		break;
	default:
		init_mb_mgr_avx512(r->manager);
	}
	hash_pad(r, key, key_size, 0x36, r->inner);
	hash_pad(r, key, key_size, 0x5c, r->outer);
	memcpy(r->wanted, wanted, sizeof r->wanted);
	for (int i = 0; i < batch; i++) {
		IMB_JOB *job = &r->jobs[i];
		job->src = messages + i * size;
		job->msg_len_to_hash_in_bytes = size;
		job->auth_tag_output = r->sums[i];
		job->auth_tag_output_len_in_bytes = 32;
		job->u.HMAC._hashed_auth_key_xor_ipad = r->inner;
		job->u.HMAC._hashed_auth_key_xor_opad = r->outer;
		job->cipher_mode = IMB_CIPHER_NULL;
		job->hash_alg = IMB_AUTH_HMAC_SHA_256;
		job->chain_order = IMB_ORDER_HASH_CIPHER;
	}
	return r;
}

static int run_rig(rig *r, long n) {
	for (; n > 0; n -= batch) {
		int count = n < batch ? n : batch;
		if (IMB_SUBMIT_HASH_BURST_NOCHECK(r->manager, r->jobs, count, IMB_AUTH_HMAC_SHA_256) != count)
			return 0;
		for (int i = 0; i < count; i++) {
			if (memcmp(r->sums[i], r->wanted[i], 32))
				return 0;
			r->sums[i][0]++; // so that the next round has to write it again
		}
	}
	return 1;
}

static void free_rig(rig *r) {
	free_mb_mgr(r->manager);
	free(r);
}
*/
import "C"

// Intel's code paths. The SSE and AVX2 ones use the SHA instructions where there are any.
const (
	intelSSE    = C.path_sse
	intelAVX2   = C.path_avx2
	intelAVX512 = C.path_avx512
	// intelAVX2Lanes has them turned off, as on a CPU without.
	intelAVX2Lanes = C.path_avx2_lanes
)

// intelHMAC returns a function that computes n HMACs over 64 messages of one size
// and checks them. Its loop is in C, so it pays for one call in all.
func intelHMAC(arch int, key, messages []byte, size int, wanted []byte) (run func(n int) bool, free func()) {
	data := C.CBytes(messages)
	rig := C.new_rig(C.int(arch), firstByte(key), C.int(len(key)),
		(*C.uint8_t)(data), C.int(size), firstByte(wanted))
	run = func(n int) bool { return C.run_rig(rig, C.long(n)) != 0 }
	free = func() {
		C.free_rig(rig)
		C.free(data)
	}
	return run, free
}

func firstByte(b []byte) *C.uint8_t { return (*C.uint8_t)(&b[0]) }
