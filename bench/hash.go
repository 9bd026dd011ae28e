package bench

import (
	"bytes"
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/sigbench/sigbench/core/digest"
	"github.com/sigbench/sigbench/core/lanes"
)

var (
	hashSizes      = []int{64, 256, 1 << 10, 16 << 10}
	hashSecret     = []byte("a made-up secret for benchmarks")
	errWrongDigest = errors.New("the digest differs from the standard library's")
)

// A corpus is messages of one size with their digests by the standard library.
type corpus struct {
	messages, sums [variants][]byte
}

func newCorpus(alg string, size int) *corpus {
	h := sha256.New()
	switch alg {
	case "md5":
		h = md5.New()
	case "hmac-sha256":
		h = hmac.New(sha256.New, hashSecret)
	}
	c, rng := new(corpus), rand.NewChaCha8([32]byte{})
	for i := range c.messages {
		c.messages[i] = make([]byte, size)
		_, _ = rng.Read(c.messages[i]) // never fails
		h.Reset()
		h.Write(c.messages[i])
		c.sums[i] = h.Sum(nil)
	}
	return c
}

func hashBenchmarks() (all []benchmark) {
	for _, alg := range []string{"md5", "sha256", "hmac-sha256"} {
		md5Lanes, laneBackends := lanes.Backends()
		backends := digest.Backends()
		if alg == "md5" {
			backends, laneBackends = []string{"stdlib"}, md5Lanes
		}
		for _, size := range hashSizes {
			for _, backend := range backends {
				all = append(all, benchmark{
					name:    fmt.Sprintf("BenchmarkHash/alg=%s/size=%d/backend=%s", alg, size, backend),
					bytes:   size,
					prepare: func() (loop, error) { return hashSingly(alg, backend, newCorpus(alg, size)) },
				})
			}
			for _, backend := range laneBackends {
				all = append(all, benchmark{
					name:    fmt.Sprintf("BenchmarkHash/alg=%s/size=%d/backend=lanes-%s", alg, size, backend),
					bytes:   size,
					step:    variants,
					prepare: func() (loop, error) { return hashInLanes(alg, backend, newCorpus(alg, size)), nil },
				})
			}
		}
	}
	return all
}

func hashSingly(alg, backend string, c *corpus) (loop, error) {
	h := new(digest.Hasher)
	err := h.Pin(backend)
	key := digest.NewHMACKey(hashSecret)
	return func(n int) error {
		var sum [sha256.Size]byte
		for i := range n {
			switch message := c.messages[i%variants]; alg {
			case "md5":
				*(*[md5.Size]byte)(sum[:]) = h.MD5(message)
			case "sha256":
				sum = h.SHA256(message)
			default:
				sum = h.HMAC(&key, message)
			}
			if !bytes.HasPrefix(sum[:], c.sums[i%variants]) {
				return errWrongDigest
			}
		}
		return nil
	}, err
}

func hashInLanes(alg, backend string, c *corpus) loop {
	h, key := new(lanes.Hasher), digest.NewHMACKey(hashSecret)
	h.Pin(backend)
	hash := map[string]func([]lanes.Job){"md5": h.MD5, "sha256": h.SHA256, "hmac-sha256": h.HMAC}[alg]
	jobs := make([]lanes.Job, variants)
	for i, message := range c.messages {
		jobs[i] = lanes.Job{Data: message, Key: &key}
	}
	return func(n int) error {
		for done := 0; done < n; done += variants {
			part := jobs[:min(n-done, variants)]
			hash(part)
			for i := range part {
				if !bytes.HasPrefix(part[i].Sum[:], c.sums[i]) {
					return errWrongDigest
				}
				part[i].Sum[0]++ // so that a skipped job cannot pass next time
			}
		}
		return nil
	}
}
