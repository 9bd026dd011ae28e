package core

import (
	"bytes"
	"fmt"
	"sync"

	"github.com/sigbench/sigbench/core/internal/form"
	"github.com/sigbench/sigbench/core/lanes"
)

// Mashery is a hash over the key, the secret and a time that is not sent:
//
//	sig = hex(md5(apikey + secret + decimal Unix seconds))
//
// MasherySHA256 is the same with SHA-256.
const (
	Mashery       Scheme = 2
	MasherySHA256 Scheme = 3
)

func init() {
	badSHA256Sig := refusal(MalformedSignature, "the sig parameter is not 64 hex digits")
	registerMashery(Mashery, "mashery", &mashery{algorithm: algMD5, badSig: badMD5Sig})
	registerMashery(MasherySHA256, "mashery-sha256", &mashery{algorithm: algSHA256, badSig: badSHA256Sig})
}

func registerMashery(s Scheme, name string, m *mashery) {
	register(s, definition{
		name:         name,
		traits:       Traits{UnsentTime: true, KeyLength: 24, SecretLength: 12},
		resembles:    m.resembles,
		newProcedure: func() procedure { return m },
	})
}

// mashery remembers nothing of a request, so all jobs share one.
type mashery struct {
	optionalSteps
	algorithm algorithm
	badSig    *fault
}

func (m *mashery) forget() {}

var (
	pMasheryKey = form.NewName("apikey")
	pArea       = form.NewName("mashery_area")
	// masheryInitials spare the listing of most other parameters, which are not signed.
	masheryInitials = form.InitialsOf(pMasheryKey, pArea, pSig)

	masheryKey = newCredential("the apikey parameter", MissingKey, MalformedKey)
	wrongArea  = refusal(WrongArea, "mashery_area must name the area of this API key, once")
	otherKey   = refusal(MalformedKey, "the form in the body names another apikey or mashery_area")
)

func (m *mashery) resembles(j *job) likeness {
	j.form.Skim(j.query, masheryInitials)
	switch sig := j.form.Find(pSig); {
	case j.form.Find(pMasheryKey).Count == 0:
		return unlike
	case sig.Count == 0:
		return keyed
	case len(j.form.Value(sig.Param)) != 2*m.algorithm.size():
		return signed
	}
	return complete
}

func (m *mashery) read(j *job) (f *fault) {
	j.form.Skim(j.query, masheryInitials)
	key := j.form.Find(pMasheryKey)
	j.keyID, f = j.readParam(key, masheryKey)
	if f != nil {
		return f
	}
	if form.HasSemicolon(j.form.Value(key.Param)) {
		return bareSemicolon
	}
	return j.claimSigParameter(j.form.Find(pSig), m.algorithm, m.badSig)
}

// plan bets on a clock that is right, unless the key is under a flood and the
// cache already knows the answer.
func (m *mashery) plan(j *job, _ int) *fault {
	second := j.now
	if cache := loadWindowCache(j.verifier); cache != nil {
		switch found, answer := cache.lookUp(j, m.algorithm); answer {
		case absent:
			return mismatch
		case present:
			second = found
		}
	}
	j.planHash(&j.sum, m.algorithm, m.messageAt(j, second))
	return nil
}

func (m *mashery) messageAt(j *job, second int64) []byte {
	msg := append(j.msg[:0], j.key.joined...)
	j.secretEnd = len(msg)
	j.msg = j.dates.AppendUnix(msg, second)
	return j.msg
}

// retry searches the rest of the window.
func (m *mashery) retry(j *job) bool {
	if j.trace != nil {
		return m.searchOneByOne(j)
	}
	_, found := m.searchInLanes(j, j.window)
	if !found {
		noteRefusal(j, m.algorithm)
	}
	return found
}

func masherySeries(key *Key, a algorithm) lanes.Series {
	return lanes.Series{Prefix: key.joined, SHA256: a == algSHA256}
}

var laneHashers = sync.Pool{New: func() any { return new(lanes.Hasher) }}

// searchInLanes looks for the signed time within reach of now, nearest first.
func (m *mashery) searchInLanes(j *job, reach int64) (second int64, found bool) {
	h := laneHashers.Get().(*lanes.Hasher)
	defer laneHashers.Put(h)
	signature := j.signature[:m.algorithm.size()]
	return h.Search(masherySeries(j.key, m.algorithm), signature, j.now, reach)
}

// searchOneByOne is the same search in tasks, which a trace can follow.
func (m *mashery) searchOneByOne(j *job) bool {
	for distance := int64(1); distance <= j.window; distance++ {
		if j.isSigned(m.messageAt(j, j.now-distance)) || j.isSigned(m.messageAt(j, j.now+distance)) {
			return true
		}
	}
	return false
}

// admit runs after the signature is proved, so that nobody without the secret
// can guess at area names.
func (m *mashery) admit(j *job) *fault {
	if j.key.area != "" && !m.namesArea(j) {
		return wrongArea
	}
	if len(j.body) > 0 && m.bodyNamesAnotherKey(j) {
		return otherKey
	}
	return nil
}

func (m *mashery) namesArea(j *job) bool {
	area := j.form.Find(pArea)
	sent := j.form.Value(area.Param)
	if area.Count != 1 || form.HasSemicolon(sent) {
		return false
	}
	name, ok := j.decode(sent)
	return ok && string(name) == j.key.area
}

// bodyNamesAnotherKey guards a handler that asks net/http for the apikey
// parameter, and would be given the body's in place of the query's.
func (m *mashery) bodyNamesAnotherKey(j *job) bool {
	if kind := classifyBody(j.header(hContentType)); kind != formBody && kind != doubtfulBody {
		return false
	}
	for pair := range bytes.SplitSeq(j.body, []byte("&")) {
		if len(pair) < len(pMasheryKey.Text) {
			continue
		}
		id, isKey := form.CutName(pair, pMasheryKey.Text)
		if isKey && !form.DecodesTo(id, j.key.id()) {
			return true
		}
		if j.key.area == "" {
			continue
		}
		area, isArea := form.CutName(pair, pArea.Text)
		if isArea && !form.DecodesTo(area, j.key.area) {
			return true
		}
	}
	return false
}

func (m *mashery) stamp(j *job, dst *Signed) error {
	j.parseQuery()
	j.form.Take(pMasheryKey)
	j.form.Take(pSig)
	added := 2 // apikey and sig
	if j.key.area != "" {
		j.form.Take(pArea)
		added++
	}
	if len(j.form.Params())+added > j.limits.Params {
		return tooManyParams
	}
	j.copyHeaders(dst)
	buf := append(j.startQuery(dst), "apikey="...)
	buf = form.AppendEscaped(buf, j.key.id())
	if j.key.area != "" {
		buf = append(buf, "&mashery_area="...)
		buf = form.AppendEscaped(buf, j.key.area)
	}
	dst.URI = dst.keep(buf)
	return nil
}

func (m *mashery) seal(j *job, dst *Signed) { j.sealQuery(dst, m.algorithm) }

func (m *mashery) mistakes(j *job, q *inquiry) {
	const reach = 26 * 60 * 60 // covers every time zone taken for UTC
	for second := j.now - j.window; second <= j.now+j.window; second++ {
		q.try(m.messageAt(j, second), "")
	}
	if q.solved || !j.claimHexSignature(j.signatureText, m.algorithm) {
		return
	}
	if second, found := m.searchInLanes(j, max(reach, j.window)); found {
		skew := describeSkew(second - j.now)
		q.conclude(fmt.Sprintf("the signature is for Unix time %d: the client's clock is %s", second, skew))
	}
}
