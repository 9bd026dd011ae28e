package lanes

import (
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/sigbench/sigbench/core/digest"
	"github.com/sigbench/sigbench/core/internal/isa"
)

var noise = func() []byte {
	b := make([]byte, 100<<10)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	return b
}()

var hmacKeys = func() (keys [7]digest.HMACKey) {
	for i := range keys {
		keys[i] = digest.NewHMACKey(noise[:i*20])
	}
	return keys
}()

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
		jobs[i] = Job{data, &hmacKeys[i%len(hmacKeys)], [32]byte{31: 1}}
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
		mac := hmac.New(sha256.New, noise[:i%len(hmacKeys)*20])
		if mac.Write(job.Data); !hmac.Equal(mac.Sum(nil), job.Sum[:]) {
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
			t.Run(fmt.Sprint(name, "/", k.backend, "x", k.width), func(t *testing.T) { test(t, &Hasher{pinned: k.backend}, a) })
		}
		a.kernels = all
		for _, set := range slices.Backward(isa.Available) {
			isa.Use(set)
			h := new(Hasher)
			if err := h.single.Pin(digest.Backends()[int(set)%len(digest.Backends())]); err != nil {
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
				if count > widest(a)+1 || testing.Short() && count != 1+size%(widest(a)+1) {
					continue
				}
				messages := make([][]byte, count)
				for i := range messages {
					messages[i] = noise[count*(count-1)/2+i:][:size] // consecutive offsets cover every alignment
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
		check(t, h, a, [][]byte{long, long[:1<<20], nil, long[1:]})
	})
}

func TestSeries(t *testing.T) {
	eachKernel(t, func(t *testing.T, h *Hasher, a *algorithm) {
		for size := range 140 {
			s := Series{noise[:size], a.sha256}
			of := func(n int64) []byte {
				sum := standard(a, strconv.AppendInt(s.Prefix[:size:size], n, 10))
				return sum[:4*a.words]
			}
			center := []int64{1800000000, 1e9 - 7, 1e10 + 20, 1799999517, 990, 5, 1 << 62}[size%7]
			reach := int64([]int{40, 300, 0, 17, 2100}[size%5])
			for _, d := range []int64{0, 1, -1, 16, -17, reach / 2, -reach / 2, reach, -reach, reach + 1, -reach - 1} {
				n, found := h.Search(s, of(center+d), center, reach)
				if want := max(d, -d) <= reach && center+d >= 0; found != want || found && n != center+d {
					t.Fatalf("prefix %d, %d%+d within %d: got %d, %v", size, center, d, reach, n, found)
				}
			}
			for bit := size % 32; bit < 32*a.words; bit += 32 {
				almost := of(center)
				almost[bit/8] ^= 1 << (bit % 8)
				if _, found := h.Search(s, almost, center, 20); found {
					t.Fatalf("a digest that is wrong in bit %d is found", bit)
				}
			}
			sums := make([][32]byte, 1+size/2)
			h.Digests(s, center, sums)
			for i, sum := range sums {
				if !slices.Equal(sum[:4*a.words], of(center+int64(i))) {
					t.Fatalf("prefix %d, %d+%d: wrong digest", size, center, i)
				}
			}
		}
	})
}

func TestGenericStepsEqualTheKernels(t *testing.T) {
	for _, k := range algMD5.kernels {
		k.steps = stepsGeneric
		all := algMD5.kernels
		algMD5.kernels = []kernel{k}
		sum := md5.Sum([]byte("prefix1800000123"))
		if n, _ := (&Hasher{pinned: k.backend}).Search(Series{Prefix: []byte("prefix")}, sum[:], 1800000000, 300); n != 1800000123 {
			t.Errorf("%s: found %d", k.backend, n)
		}
		algMD5.kernels = all
	}
}

func TestFewMessagesSkipTheLanes(t *testing.T) {
	for _, a := range []*algorithm{&algMD5, &algSHA256} {
		if k := a.choose("", 1, false); k != nil {
			t.Errorf("one message would go to %s", k.backend)
		}
	}
	defer isa.Use(isa.Available[0])
	if err := SetISA("generic"); err != nil || SetISA("mmx") == nil {
		t.Fatalf("SetISA: %v", err)
	}
	if md5, sha := Backend(); md5 != "none" || sha != "none" {
		t.Errorf("generic runs on %s and %s", md5, sha)
	}
}

func ExampleHasher() {
	jobs := []Job{{Data: []byte("a")}, {Data: []byte("abc")}}
	var h Hasher
	h.MD5(jobs)
	fmt.Printf("%x\n%x\n", jobs[0].Sum[:16], jobs[1].Sum[:16])
	// Output:
	// 0cc175b9c0f1b6a831c399e269772661
	// 900150983cd24fb0d6963f7d28e17f72
}
