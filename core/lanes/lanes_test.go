package lanes

import (
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sigbench/sigbench/core/digest"
	"github.com/sigbench/sigbench/core/internal/isa"
)

var noise = func() []byte {
	b := make([]byte, 100<<10)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	return b
}()

// hmacSecret grows with i, from empty to longer than a block.
func hmacSecret(i int) []byte { return noise[:i*20] }

var hmacKeys = func() (keys [7]digest.HMACKey) {
	for i := range keys {
		keys[i] = digest.NewHMACKey(hmacSecret(i))
	}
	return keys
}()

// standard returns the standard library's digest.
func standard(a *algorithm, data []byte) (sum [32]byte) {
	if a.sha256 {
		return sha256.Sum256(data)
	}
	*(*[16]byte)(sum[:]) = md5.Sum(data)
	return sum
}

// check hashes the messages as one batch, plainly and as HMAC.
func check(t *testing.T, h *Hasher, a *algorithm, messages [][]byte) {
	t.Helper()
	jobs := make([]Job, len(messages))
	for i, data := range messages {
		jobs[i] = Job{
			Data: data,
			Key:  &hmacKeys[i%len(hmacKeys)],
			Sum:  [32]byte{31: 1}, // which MD5 must clear
		}
	}
	h.hash(a, jobs, false)
	for i, job := range jobs {
		if job.Sum != standard(a, job.Data) {
			t.Fatalf("job %d of %d, %d bytes: wrong digest", i, len(jobs), len(job.Data))
		}
	}
	if !a.sha256 {
		return
	}
	h.HMAC(jobs)
	for i, job := range jobs {
		mac := hmac.New(sha256.New, hmacSecret(i%len(hmacKeys)))
		mac.Write(job.Data)
		if !hmac.Equal(mac.Sum(nil), job.Sum[:]) {
			t.Fatalf("job %d of %d, %d bytes: wrong HMAC", i, len(jobs), len(job.Data))
		}
	}
}

// eachKernel runs test with every kernel forced, and then with the free choice
// under every instruction set and single back end.
func eachKernel(t *testing.T, test func(t *testing.T, h *Hasher, a *algorithm)) {
	t.Helper()
	for name, a := range map[string]*algorithm{"md5": &algMD5, "sha256": &algSHA256} {
		all := a.kernels
		for i, k := range all {
			a.kernels = all[i : i+1]
			h := &Hasher{pinned: k.backend}
			t.Run(fmt.Sprint(name, "/", k.backend, "x", k.width), func(t *testing.T) { test(t, h, a) })
		}
		a.kernels = all
		for _, set := range slices.Backward(isa.Available) {
			isa.Use(set)
			h := new(Hasher)
			singles := digest.Backends()
			if err := h.single.Pin(singles[int(set)%len(singles)]); err != nil {
				t.Fatal(err)
			}
			t.Run(fmt.Sprint(name, "/", set), func(t *testing.T) { test(t, h, a) })
		}
	}
}

func widest(a *algorithm) (width int) {
	for _, k := range a.kernels {
		width = max(width, k.width)
	}
	return width
}

func TestEveryLengthCountAndAlignment(t *testing.T) {
	eachKernel(t, func(t *testing.T, h *Hasher, a *algorithm) {
		for size := range 1101 {
			for count := 1; count <= maxLanes+1; count++ {
				// Past the widest kernel, counts repeat. The short run, for the
				// emulator and the race detector, takes one count for each length.
				repeats := count > widest(a)+1
				takenInShortRun := count == 1+size%(widest(a)+1)
				if repeats || (testing.Short() && !takenInShortRun) {
					continue
				}
				messages := make([][]byte, count)
				for i := range messages {
					offset := count*(count-1)/2 + i // consecutive offsets cover every alignment
					messages[i] = noise[offset:][:size]
				}
				check(t, h, a, messages)
			}
		}
	})
}

func TestUnequalLengths(t *testing.T) {
	eachKernel(t, func(t *testing.T, h *Hasher, a *algorithm) {
		rng := rand.New(rand.NewPCG(1, 2))
		for count := range 100 {
			messages := make([][]byte, count)
			for i := range messages {
				longest := []int{1, 130, 130, 1100, 1100, 5000}[rng.IntN(6)]
				if rng.IntN(300) == 0 {
					longest = len(noise) - 64
				}
				messages[i] = noise[rng.IntN(64):][:rng.IntN(longest)]
			}
			check(t, h, a, messages)
		}
		if h.sources != [maxLanes]*byte{} || h.pair != [2]pairStream{} {
			t.Error("the Hasher still points into a message")
		}
	})
}

func TestVeryLongMessages(t *testing.T) {
	long := slices.Repeat(noise, 11)
	eachKernel(t, func(t *testing.T, h *Hasher, a *algorithm) {
		check(t, h, a, [][]byte{long, long[:longestPaired], nil, long[1:]})
	})
}

func TestFewMessagesSkipTheLanes(t *testing.T) {
	for _, a := range []*algorithm{&algMD5, &algSHA256} {
		if k := a.choose("", demand{messages: 1, blocks: 1000}); k != nil {
			t.Errorf("one message would go to %s", k.backend)
		}
	}
	defer isa.Use(isa.Available[0])
	if err := SetISA("generic"); err != nil {
		t.Fatal(err)
	}
	if SetISA("mmx") == nil {
		t.Fatal("an unknown instruction set is accepted")
	}
	if md5, sha := Backend(); md5 != "none" || sha != "none" {
		t.Errorf("generic runs on %s and %s", md5, sha)
	}
}
