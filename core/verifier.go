package core

import "time"

// DefaultWindow is how far a client's clock may be off, each way.
const DefaultWindow = 300 * time.Second

// DefaultCacheBytes is the default of Verifier.CacheBytes.
const DefaultCacheBytes = 16 << 20

// A Verifier checks signed requests. Only Keys is required. Once in use it is
// safe for concurrent use, and must be neither changed nor copied.
type Verifier struct {
	Scheme Scheme // Auto accepts a known key in any scheme that [Detect] knows
	Keys   KeyFunc
	Now    func() time.Time // nil means time.Now
	// Window is the accepted clock difference each way, inclusive, in whole
	// seconds. Zero means DefaultWindow, and a negative value none at all.
	Window time.Duration
	Allow  Switch
	Limits Limits
	// Settings, if any, narrow what is accepted. See [Verifier.Check].
	Settings *Settings
	// CacheBytes caps the memory for Mashery keys that are under a flood of
	// forgeries: about 6 KiB each with the default window. Zero means
	// DefaultCacheBytes, and a negative value no cache.
	CacheBytes int

	windows lazyCache
}

// Verify checks r.
func (v *Verifier) Verify(r *Request) (verdict Verdict) {
	j := getJob()
	v.verify(j, r, &verdict)
	putJob(j)
	return verdict
}

func (v *Verifier) verify(j *job, r *Request, verdict *Verdict) {
	scheme, f := v.begin(j, r, readClock(v.Now))
	if f == nil {
		f = j.runPlan()
	}
	if f == nil {
		f = j.conclude()
	}
	j.fillVerdict(verdict, scheme, f)
}

var (
	noScheme    = refusal(MalformedRequest, "the verifier is set to an unknown scheme")
	badSettings = refusal(MalformedRequest, "the verifier has a setting that its scheme cannot use")
	badSecret   = refusal(UnknownKey, "the secret of the API key is not in the form that the scheme needs")
)

// begin makes every check that needs no hashing.
func (v *Verifier) begin(j *job, r *Request, now instant) (Scheme, *fault) {
	j.verifier = v
	j.allow = v.Allow
	j.settings = noSettings
	j.instant = now
	j.window = v.windowSeconds()
	scheme := v.Scheme
	if f := j.load(r, v.Limits); f != nil {
		return scheme, f
	}
	if scheme == Auto {
		scheme = j.detect()
	}
	d := scheme.definition()
	switch {
	case scheme == Auto:
		return Auto, noCredentials
	case d == nil:
		return Auto, noScheme
	case v.Settings != nil && !j.takeSettings(v.Settings, &d.verifier):
		return scheme, badSettings
	}
	j.follow(scheme)
	if f := j.procedure.read(j); f != nil {
		return scheme, f
	}
	if f := j.findKey(d); f != nil {
		return scheme, f
	}
	return scheme, j.checkTime()
}

// findKey looks up the key of the claim, unless the procedure has done so.
func (j *job) findKey(d *definition) *fault {
	if j.key == nil {
		j.key = j.verifier.lookUp(j.keyID)
	}
	if j.key == nil {
		return unknownKey
	}
	j.mac = j.key.macFor(d.secretForm)
	if j.mac == nil {
		return badSecret
	}
	return nil
}

func (v *Verifier) windowSeconds() int64 {
	if v.Window == 0 {
		return int64(DefaultWindow / time.Second)
	}
	return max(int64(v.Window/time.Second), 0)
}

func (v *Verifier) lookUp(id []byte) *Key {
	if v.Keys == nil {
		return nil
	}
	return v.Keys(id)
}

// conclude judges a job whose plan has been run.
func (j *job) conclude() *fault {
	if !j.sum.equals(&j.signature) && !j.procedure.retry(j) {
		return mismatch
	}
	return j.procedure.admit(j)
}

// fillVerdict writes in place: copying a Verdict that has just been put together stalls the CPU.
func (j *job) fillVerdict(v *Verdict, scheme Scheme, f *fault) {
	*v = Verdict{}
	v.scheme = scheme
	if f == nil {
		v.key = j.key
		return
	}
	v.fault = f
	if f == acceptedOnceCleaned {
		v.key = j.key
		return
	}
	v.quoted = j.quoted
}
