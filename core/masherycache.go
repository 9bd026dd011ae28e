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
	ways = 4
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

func (l *lazyCache) load() *windowCache {
	if l == nil {
		return nil
	}
	return l.cache.Load()
}

// newWindowCache returns nil if not one set fits into limit bytes.
func newWindowCache(reach int64, limit int) *windowCache {
	size := 2*reach + 1
	const perSecond, rounding = 9, 1.125 // the allocator rounds a size up by an eighth at most
	sets := int(float64(limit) / (float64(size)*perSecond*ways*rounding + float64(unsafe.Sizeof(windowSet{}))))
	key := make([]byte, 16)
	rand.Read(key)
	block, err := aes.NewCipher(key)
	if err != nil || sets < 1 || size <= 64 { // a short window is searched as fast as it is looked up
		return nil
	}
	return &windowCache{block, int(size), make([]windowSet, sets)}
}

// place returns the job's name in the cache, and its set.
func (c *windowCache) place(j *job) (owner uint64, set *windowSet) {
	owner = j.key.serial<<2 | uint64(j.rules.mac)
	i, _ := bits.Mul64(owner*0x9e3779b97f4a7c15, uint64(len(c.sets)))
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

func (c *windowCache) lookUp(j *job) (second int64, answer cacheAnswer) {
	owner, set := c.place(j)
	if set.find(owner) == nil || j.now < j.window {
		return 0, notCached
	}
	c.cipher.Encrypt(j.sum[:], j.sig[:])
	set.mu.RLock()
	if w := set.find(owner); w != nil && w.center == j.now {
		second, answer = w.search(j.now-j.window, &j.sum)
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
	c.roll(w, j)
	return w.search(j.now-j.window, &j.sum)
}

func (w *window) search(first int64, tag *[32]byte) (second int64, answer cacheAnswer) {
	want := binary.LittleEndian.Uint64(tag[:])
	for i := 0; ; i++ {
		skip := bytes.IndexByte(w.marks[i:], tag[8])
		if i += skip; skip < 0 {
			return 0, absent
		}
		if size := int64(len(w.tags)); w.tags[i] == want {
			return first + (int64(i)+size-first%size)%size, present
		}
	}
}

// roll moves the window to the job's clock, whichever way that has gone.
func (c *windowCache) roll(w *window, j *job) {
	first, end := j.now-j.window, j.now+j.window+1
	if j.now >= w.center {
		first = max(first, w.center+j.window+1)
	} else {
		end = min(end, w.center-j.window)
	}
	c.fill(w, j, first, end)
}

// A filler is the memory for computing tags.
type filler struct {
	hasher lanes.Hasher
	sums   [128][32]byte
}

var fillers = sync.Pool{New: func() any { return new(filler) }}

func (c *windowCache) fill(w *window, j *job, first, end int64) {
	f := fillers.Get().(*filler)
	defer fillers.Put(f)
	for w.center = j.now; first < end; {
		sums := f.sums[:min(end-first, int64(len(f.sums)))]
		f.hasher.Digests(j.masherySeries(), first, sums)
		for i := range sums {
			tag, at := sums[i][:], first%int64(c.size)
			c.cipher.Encrypt(tag, tag)
			w.tags[at], w.marks[at] = binary.LittleEndian.Uint64(tag), tag[8]
			first++
		}
	}
}

// noteRefusal counts a search that found nothing against the job's key.
func (l *lazyCache) noteRefusal(j *job) {
	if l == nil || j.cacheBytes < 0 || j.now < j.window {
		return
	}
	l.once.Do(func() { l.cache.Store(newWindowCache(j.window, cmp.Or(j.cacheBytes, DefaultCacheBytes))) })
	c := l.load()
	if c == nil {
		return
	}
	owner, set := c.place(j)
	set.mu.Lock()
	defer set.mu.Unlock()
	if set.strikes == 0 {
		set.candidate = owner
	}
	if set.candidate != owner {
		set.strikes--
		return
	}
	if set.strikes = min(set.strikes+1, strikesToAdmit); set.strikes == strikesToAdmit && set.find(owner) == nil {
		c.admit(set, owner, j)
	}
}

func (c *windowCache) admit(set *windowSet, owner uint64, j *job) {
	for i := range set.windows {
		w := &set.windows[i]
		if w.tags == nil {
			w.marks, w.tags = make([]byte, c.size), make([]uint64, c.size)
		} else if max(j.now-w.center, w.center-j.now) <= idleSeconds {
			continue
		}
		c.fill(w, j, j.now-j.window, j.now+j.window+1)
		set.owners[i].Store(owner)
		set.strikes = 0
		return
	}
}
