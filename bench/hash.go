package bench

import (
	"bytes"
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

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
		singles, inLanes := backendsOf(alg)
		for _, size := range hashSizes {
			prefix := fmt.Sprintf("BenchmarkHash/alg=%s/size=%d/backend=", alg, size)
			for _, backend := range singles {
				all = append(all, benchmark{
					name:    prefix + backend,
					bytes:   size,
					prepare: func() (loop, error) { return hashSingly(alg, backend, newCorpus(alg, size)) },
				})
			}
			for _, backend := range inLanes {
				all = append(all, benchmark{
					name:    prefix + "lanes-" + backend,
					bytes:   size,
					step:    variants,
					prepare: func() (loop, error) { return hashInLanes(alg, backend, newCorpus(alg, size)), nil },
				})
			}
		}
	}
	return all
}

func backendsOf(alg string) (singles, inLanes []string) {
	md5Lanes, sha256Lanes := lanes.Backends()
	if alg == "md5" {
		return slices.Compact([]string{digest.MD5Backend(), "stdlib"}), md5Lanes
	}
	return digest.Backends(), sha256Lanes
}

func hashSingly(alg, backend string, c *corpus) (loop, error) {
	h := new(digest.Hasher)
	var err error
	if alg != "md5" {
		err = h.Pin(backend)
	}
	hashMD5 := h.MD5
	if backend == "stdlib" {
		hashMD5 = md5.Sum
	}
	key := digest.NewHMACKey(hashSecret)
	return func(from, to int) error {
		var sum [sha256.Size]byte
		for i := from; i < to; i++ {
			message := c.messages[i%variants]
			switch alg {
			case "md5":
				*(*[md5.Size]byte)(sum[:]) = hashMD5(message)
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
	hash := h.HMAC
	switch alg {
	case "md5":
		hash = h.MD5
	case "sha256":
		hash = h.SHA256
	}
	jobs := make([]lanes.Job, variants)
	for i, message := range c.messages {
		jobs[i] = lanes.Job{Data: message, Key: &key}
	}
	return func(from, to int) error {
		for done := from; done < to; done += variants {
			part := jobs[:min(to-done, variants)]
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
