package peers

import (
	"bytes"
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"hash"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	md5simd "github.com/minio/md5-simd"
	sha256simd "github.com/minio/sha256-simd"

	"github.com/sigbench/sigbench/core/digest"
	"github.com/sigbench/sigbench/core/lanes"
)

// batch is how many messages a library gets at once: enough for the widest kernel.
const batch = 64

var secret = []byte("a made-up secret for benchmarks")

// A corpus is the messages that every library hashes, and their digests.
type corpus struct {
	data           []byte
	size           int
	messages, sums [batch][]byte
}

func newCorpus(size int, reference hash.Hash) *corpus {
	c := &corpus{data: make([]byte, batch*size), size: size}
	_, _ = rand.NewChaCha8([32]byte{}).Read(c.data)
	for i := range batch {
		c.messages[i] = c.data[i*size:][:size]
		reference.Reset()
		reference.Write(c.messages[i])
		c.sums[i] = reference.Sum(nil)
	}
	return c
}

type peer struct {
	name string
	run  func(*testing.B, *corpus)
}

func newHMAC() hash.Hash { return hmac.New(sha256.New, secret) }

func BenchmarkHash(b *testing.B) {
	compare(b, "md5", md5.New(), md5Peers())
	compare(b, "sha256", sha256.New(), shaPeers())
	compare(b, "hmac-sha256", newHMAC(), hmacPeers())
}

func cpuHas(isa string) bool { return slices.Contains(lanes.ISAs(), isa) }

func md5Peers() []peer {
	kernels, _ := lanes.Backends()
	peers := []peer{
		{"stdlib", reused(md5.New)},
		{"md5-simd", md5Server},
	}
	return append(peers, inLanes(kernels, (*lanes.Hasher).MD5)...)
}

func shaPeers() []peer {
	_, kernels := lanes.Backends()
	peers := []peer{
		{"stdlib", reused(sha256.New)},
		{"sha256-simd", reused(sha256simd.New)},
	}
	peers = append(peers, inLanes(kernels, (*lanes.Hasher).SHA256)...)
	if cpuHas("avx512") {
		peers = append(peers, peer{"sha256-simd-avx512", shaServer})
	}
	return peers
}

func hmacPeers() []peer {
	_, kernels := lanes.Backends()
	peers := []peer{
		{"stdlib", reused(newHMAC)},
		{"intel-sse", intel(intelSSE)},
	}
	peers = append(peers, inLanes(kernels, (*lanes.Hasher).HMAC)...)
	if cpuHas("avx2") {
		peers = append(peers, peer{"intel-avx2", intel(intelAVX2)})
		peers = append(peers, peer{"intel-avx2-lanes", intel(intelAVX2Lanes)})
	}
	if cpuHas("avx512") {
		peers = append(peers, peer{"intel-avx512", intel(intelAVX512)})
	}
	return peers
}

func compare(b *testing.B, alg string, reference hash.Hash, peers []peer) {
	for _, size := range []int{64, 256, 1 << 10, 16 << 10} {
		c := newCorpus(size, reference)
		for _, p := range peers {
			b.Run(fmt.Sprintf("alg=%s/size=%d/backend=%s", alg, size, p.name), func(b *testing.B) {
				b.SetBytes(int64(size))
				p.run(b, c)
			})
		}
	}
}

// hashEvery hashes every step-th of b.N messages, from first on.
func (c *corpus) hashEvery(b *testing.B, h hash.Hash, first, step int) {
	sum := make([]byte, 0, sha256.Size)
	for i := first; i < b.N; i += step {
		h.Reset()
		h.Write(c.messages[i%batch])
		if !bytes.Equal(h.Sum(sum), c.sums[i%batch]) {
			b.Error("wrong digest")
			return
		}
	}
}

func reused(newHash func() hash.Hash) func(*testing.B, *corpus) {
	return func(b *testing.B, c *corpus) { c.hashEvery(b, newHash(), 0, 1) }
}

// concurrently feeds a server, which fills its lanes from separate goroutines.
func concurrently(b *testing.B, c *corpus, newHash func() hash.Hash) {
	var hashes [batch]hash.Hash
	for i := range hashes {
		hashes[i] = newHash()
	}
	b.ResetTimer()
	var wg sync.WaitGroup
	for i, h := range hashes {
		wg.Go(func() { c.hashEvery(b, h, i, batch) })
	}
	wg.Wait()
	b.StopTimer()
}

func md5Server(b *testing.B, c *corpus) {
	server := md5simd.NewServer()
	defer server.Close()
	concurrently(b, c, func() hash.Hash { return server.NewHash() })
}

// The server cannot be stopped, so there is only one.
var avx512Server = sync.OnceValue(sha256simd.NewAvx512Server)

func shaServer(b *testing.B, c *corpus) {
	concurrently(b, c, func() hash.Hash { return sha256simd.NewAvx512(avx512Server()) })
}

func intel(arch int) func(*testing.B, *corpus) {
	return func(b *testing.B, c *corpus) {
		run, free := intelHMAC(arch, secret, c.data, c.size, slices.Concat(c.sums[:]...))
		defer free()
		b.ResetTimer()
		if !run(b.N) {
			b.Fatal("wrong digest")
		}
	}
}

// inLanes returns a peer for each of our kernels.
func inLanes(kernels []string, hash func(*lanes.Hasher, []lanes.Job)) (peers []peer) {
	for _, kernel := range kernels {
		run := func(b *testing.B, c *corpus) { c.hashInLanes(b, kernel, hash) }
		peers = append(peers, peer{"lanes-" + kernel, run})
	}
	return peers
}

func (c *corpus) hashInLanes(b *testing.B, kernel string, hash func(*lanes.Hasher, []lanes.Job)) {
	var h lanes.Hasher
	h.Pin(kernel)
	key := digest.NewHMACKey(secret)
	jobs := make([]lanes.Job, batch)
	for i := range jobs {
		jobs[i] = lanes.Job{Data: c.messages[i], Key: &key}
	}
	b.ResetTimer()
	for n := b.N; n > 0; n -= batch {
		part := jobs[:min(n, batch)]
		hash(&h, part)
		for i := range part {
			if !bytes.HasPrefix(part[i].Sum[:], c.sums[i]) {
				b.Fatal("wrong digest")
			}
			part[i].Sum[0]++ // so that the next round has to write it again
		}
	}
}
