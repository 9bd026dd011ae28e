package core

import (
	"bytes"
	"cmp"
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/binary"
	"math/bits"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/sigbench/sigbench/core/lanes"
)

// A windowCache remembers, for keys that keep being forged, a tag for each
// second of the window, so that a forgery costs a look-up and not 601 hashes.
//
// A tag is the digest encrypted under a key of this cache's own. How long a
// look-up takes depends on tags alone, which tell nothing of the digests to
// anyone without that key. The cache only ever proposes a second: acceptance
// still takes a hash and a constant-time comparison.
type windowCache struct {
	cipher cipher.Block
	size   int // seconds in a window
	sets   []windowSet
}

const (
	// ways is how many keys a set has room for.
	ways = 4
	// markAt is the byte of an encrypted digest that follows those of the tag.
	markAt = 8
	// strikesToAdmit is the refusals that earn a key its window: about as many
	// searches as filling one costs.
	strikesToAdmit = 4
	// idleSeconds is how long a window must be unused before another key can
	// take it, so that no crowd of keys can push out a busy one.
	idleSeconds = 2
)

// A windowSet is the places that some keys compete for.
type windowSet struct {
	owners [ways]atomic.Uint64 // changed under mu; read without it too

	mu        sync.RWMutex
	windows   [ways]window
	candidate uint64 // the key with the most recent refusals, by majority vote
	strikes   int
}

// A window is a ring: second s is at s modulo its size.
type window struct {
	center int64    // the clock when it was last used
	marks  []byte   // a byte of each tag, to be scanned quickly
	tags   []uint64 // eight more
}

// A lazyCache makes its cache when the first forgery comes.
type lazyCache struct {
	once  sync.Once
	cache atomic.Pointer[windowCache]
}

// loadWindowCache returns nil if there is no verifier, or it has no cache so far.
func loadWindowCache(v *Verifier) *windowCache {
	if v == nil {
		return nil
	}
	return v.windows.cache.Load()
}

// newWindowCache returns nil if not one set fits into limit bytes.
func newWindowCache(reach int64, limit int) *windowCache {
	const (
		bytesPerSecond = 9     // a mark and a tag
		rounding       = 1.125 // the allocator rounds a size up by an eighth at most
		shortWindow    = 64    // is searched in lanes as fast as it is looked up
		aesKeySize     = 16
	)
	size := 2*reach + 1
	setBytes := float64(size)*bytesPerSecond*ways*rounding + float64(unsafe.Sizeof(windowSet{}))
	sets := int(float64(limit) / setBytes)
	key := make([]byte, aesKeySize)
	rand.Read(key)
	block, err := aes.NewCipher(key)
	if err != nil || sets < 1 || size <= shortWindow {
		return nil
	}
	return &windowCache{cipher: block, size: int(size), sets: make([]windowSet, sets)}
}

// place returns the name in the cache of a key under an algorithm, and its set.
func (c *windowCache) place(key *Key, a algorithm) (owner uint64, set *windowSet) {
	owner = key.serial*uint64(algorithmCount) + uint64(a)
	i, _ := bits.Mul64(owner*goldenRatio, uint64(len(c.sets)))
	return owner, &c.sets[i]
}

func (s *windowSet) find(owner uint64) *window {
	for i := range s.owners {
		if s.owners[i].Load() == owner {
			return &s.windows[i]
		}
	}
	return nil
}

// A cacheAnswer says whether a signature is that of some second in the window.
type cacheAnswer uint8

const (
	notCached cacheAnswer = iota
	absent
	present
)

func (c *windowCache) lookUp(j *job, a algorithm) (second int64, answer cacheAnswer) {
	owner, set := c.place(j.key, a)
	if set.find(owner) == nil || j.now < j.window {
		return 0, notCached
	}
	tag := &j.sum // free until the plan is run
	c.cipher.Encrypt(tag[:], j.signature[:])
	set.mu.RLock()
	if w := set.find(owner); w != nil && w.center == j.now {
		second, answer = w.search(j.now-j.window, tag)
	}
	set.mu.RUnlock()
	if answer != notCached {
		return second, answer
	}
	set.mu.Lock()
	defer set.mu.Unlock()
	w := set.find(owner)
	if w == nil {
		return 0, notCached
	}
	c.roll(w, j, a)
	return w.search(j.now-j.window, tag)
}

// search looks through a window that starts at the second first.
func (w *window) search(first int64, tag *sum) (second int64, answer cacheAnswer) {
	want := binary.LittleEndian.Uint64(tag[:])
	for i := 0; ; i++ {
		skip := bytes.IndexByte(w.marks[i:], tag[markAt])
		if skip < 0 {
			return 0, absent
		}
		i += skip
		if w.tags[i] == want {
			size := int64(len(w.tags))
			return first + (int64(i)+size-first%size)%size, present
		}
	}
}

// roll moves the window to the job's clock, whichever way that has gone.
func (c *windowCache) roll(w *window, j *job, a algorithm) {
	first, end := j.now-j.window, j.now+j.window+1
	if j.now >= w.center {
		first = max(first, w.center+j.window+1)
	} else {
		end = min(end, w.center-j.window)
	}
	c.fill(w, masherySeries(j.key, a), first, end)
	w.center = j.now
}

// A filler is the memory for computing tags.
type filler struct {
	hasher lanes.Hasher
	sums   [128][32]byte
}

var fillers = sync.Pool{New: func() any { return new(filler) }}

func (c *windowCache) fill(w *window, series lanes.Series, first, end int64) {
	f := fillers.Get().(*filler)
	defer fillers.Put(f)
	for first < end {
		sums := f.sums[:min(end-first, int64(len(f.sums)))]
		f.hasher.Digests(series, first, sums)
		for i := range sums {
			tag := sums[i][:]
			c.cipher.Encrypt(tag, tag)
			at := first % int64(c.size)
			w.tags[at] = binary.LittleEndian.Uint64(tag)
			w.marks[at] = tag[markAt]
			first++
		}
	}
}

// noteRefusal counts a search that found nothing against the job's key.
func noteRefusal(j *job, a algorithm) {
	v := j.verifier
	if v == nil || v.CacheBytes < 0 || j.now < j.window {
		return
	}
	v.windows.once.Do(func() {
		v.windows.cache.Store(newWindowCache(j.window, cmp.Or(v.CacheBytes, DefaultCacheBytes)))
	})
	c := loadWindowCache(v)
	if c == nil {
		return
	}
	owner, set := c.place(j.key, a)
	set.mu.Lock()
	defer set.mu.Unlock()
	if set.strikes == 0 {
		set.candidate = owner
	}
	if set.candidate != owner {
		set.strikes--
		return
	}
	set.strikes = min(set.strikes+1, strikesToAdmit)
	if set.strikes == strikesToAdmit && set.find(owner) == nil {
		c.admit(set, owner, j, a)
	}
}

func (c *windowCache) admit(set *windowSet, owner uint64, j *job, a algorithm) {
	for i := range set.windows {
		w := &set.windows[i]
		if w.tags == nil {
			w.marks = make([]byte, c.size)
			w.tags = make([]uint64, c.size)
		} else if max(j.now-w.center, w.center-j.now) <= idleSeconds {
			continue
		}
		c.fill(w, masherySeries(j.key, a), j.now-j.window, j.now+j.window+1)
		w.center = j.now
		set.owners[i].Store(owner)
		set.strikes = 0
		return
	}
}
