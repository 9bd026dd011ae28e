package core

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// A flood is a verifier whose clock and key can be changed under it.
type flood struct {
	Verifier
	now atomic.Int64
	key atomic.Pointer[Key]
}

func newFlood(scheme Scheme) *flood {
	f := new(flood)
	f.now.Store(1800000000)
	f.key.Store(NewKey("k", "first secret"))
	f.Scheme, f.Now = scheme, func() time.Time { return time.Unix(f.now.Load(), 0) }
	f.Keys = func([]byte) *Key { return f.key.Load() }
	return f
}

func (f *flood) signed(key *Key, second int64) *Request {
	signed, signer := new(Signed), Signer{Scheme: f.Scheme, Now: func() time.Time { return time.Unix(second, 0) }}
	if err := signer.Sign(signed, &Request{URI: []byte("/")}, key); err != nil {
		panic(err)
	}
	return &signed.Request
}

func (f *flood) forge(times int) {
	for r := f.signed(NewKey("k", "guess"), 0); times > 0; times-- {
		f.Verify(r)
	}
}

func (f *flood) cached() bool {
	procedure := registry[f.Scheme].newProcedure().(*mashery)
	owner, set := loadWindowCache(&f.Verifier).place(f.key.Load(), procedure.algorithm)
	return set.find(owner) != nil
}

func TestTheCacheFollowsAnyClock(t *testing.T) {
	for _, scheme := range []Scheme{Mashery, MasherySHA256} {
		f, rng := newFlood(scheme), rand.New(rand.NewPCG(1, 2))
		f.forge(strikesToAdmit)
		if !f.cached() {
			t.Fatal("a flooded key is not cached")
		}
		for range 500 {
			jump := []int64{0, 1, 1, 2, 300, 600, 601, 602, 86400}[rng.IntN(9)] * int64(1-2*rng.IntN(2))
			if rng.IntN(50) == 0 {
				f.now.Store([]int64{1e9, 1e10}[rng.IntN(2)])
			}
			now := f.now.Add(jump)
			for _, skew := range []int64{-301, -300, 0, 300, 301, rng.Int64N(601) - 300} {
				if got := f.Verify(f.signed(f.key.Load(), now+skew)).Valid(); got != (skew >= -300 && skew <= 300) {
					t.Fatalf("%v: after a jump of %d, skew %d is valid: %v", scheme, jump, skew, got)
				}
			}
		}
	}
}

func TestRotationTakesEffectAtOnce(t *testing.T) {
	f := newFlood(Mashery)
	f.forge(strikesToAdmit)
	old, fresh := f.key.Load(), NewKey("k", "second secret")
	f.key.Store(fresh)
	for range 2 * strikesToAdmit {
		if f.Verify(f.signed(old, f.now.Load()-9)).Valid() || !f.Verify(f.signed(fresh, f.now.Load()-9)).Valid() {
			t.Fatal("the verdicts are those of the old secret")
		}
	}
}

func heapInUse() int64 {
	runtime.GC()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

func TestACrowdOfKeysKeepsToTheCapAndSparesABusyKey(t *testing.T) {
	keys := 1_000_000
	if testing.Short() {
		keys = 2000
	}
	f := newFlood(Mashery)
	f.CacheBytes = 1 << 20
	busy, forged := f.key.Load(), f.signed(NewKey("k", "guess"), 0)
	before := heapInUse()
	f.forge(strikesToAdmit)
	// Refusals are reported straight to the cache: a million searches would
	// take minutes on a CPU without lanes.
	j := &job{perRequest: perRequest{verifier: &f.Verifier, window: 300}}
	for i := range keys {
		j.key, j.now = &Key{&material{joined: fmt.Append(nil, i), serial: serials.Add(1)}}, f.now.Load()
		for range 1 + i%2*strikesToAdmit {
			noteRefusal(j, algMD5)
		}
		if i%(keys/10) == 0 {
			f.now.Add(1)
			f.Verify(forged)
		}
	}
	if grown := heapInUse() - before; grown > int64(f.CacheBytes)+64<<10 || grown < int64(f.CacheBytes)/2 {
		t.Errorf("the heap grew by %d bytes under a cap of %d", grown, f.CacheBytes)
	}
	if !f.cached() || !f.Verify(f.signed(busy, f.now.Load()+7)).Valid() {
		t.Error("the busy key lost its place")
	}
}

func TestAFloodWhileTheClockRuns(t *testing.T) {
	f := newFlood(Mashery)
	good := f.signed(f.key.Load(), f.now.Load()+50)
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			for range 50 {
				f.now.Add(1)
				f.forge(5)
				if !f.Verify(good).Valid() {
					t.Error("a valid request is refused")
				}
			}
		})
	}
	wg.Wait()
}
