package core

import (
	"bytes"
	"fmt"
	"strconv"
	"sync"

	"github.com/sigbench/sigbench/core/internal/form"
	"github.com/sigbench/sigbench/core/lanes"
)

// mashery is a hash over the key, the secret and a time that is not sent:
//
//	sig = hex(md5(apikey + secret + decimal Unix seconds))
var (
	mashery       = masheryRules("mashery", algMD5, badMD5Sig)
	masherySHA256 = masheryRules("mashery-sha256", algSHA256,
		refusal(MalformedSignature, "the sig parameter is not 64 hex digits"))
)

func masheryRules(name string, mac algorithm, badSig *fault) rules {
	return rules{
		name:      name,
		mac:       mac,
		resembles: func(j *job) likeness { return resemblesMashery(j, mac) },
		read:      func(j *job) *fault { return readMashery(j, badSig) },
		message:   masheryMessage,
		retry:     searchWindow,
		admit:     admitMashery,
		stamp:     stampMashery,
		seal:      sealQuery,
		mistakes:  masheryMistakes,
	}
}

var (
	pMasheryKey = form.NewName("apikey")
	pArea       = form.NewName("mashery_area")

	masheryKey = newCredential("the apikey parameter", MissingKey, MalformedKey)
	wrongArea  = refusal(WrongArea, "mashery_area must name the area of this API key, once")
	otherKey   = refusal(MalformedKey, "the form in the body names another apikey or mashery_area")
)

const masheryInitials = 1<<('a'%64) | 1<<('s'%64) | 1<<('m'%64)

func resemblesMashery(j *job, mac algorithm) likeness {
	j.form.Skim(j.query, masheryInitials)
	switch sig := j.form.Find(pSig); {
	case j.form.Find(pMasheryKey).Count == 0:
		return unlike
	case sig.Count == 0:
		return keyed
	case len(j.form.Value(sig.Param)) != 2*mac.size():
		return signed
	}
	return complete
}

func readMashery(j *job, badSig *fault) (f *fault) {
	j.form.Skim(j.query, masheryInitials)
	key := j.form.Find(pMasheryKey)
	if j.keyID, f = j.readParam(key, masheryKey); f != nil {
		return f
	}
	if form.HasSemicolon(j.form.Value(key.Param)) {
		return bareSemicolon
	}
	if j.sigText, f = j.readParam(j.form.Find(pSig), sigParam); f != nil {
		return f
	}
	if !j.readHexSignature() {
		return badSig
	}
	return nil
}

// masheryMessage bets on a clock that is right, unless the key is under a flood
// and the cache already knows the answer.
func masheryMessage(j *job) *fault {
	second := j.now
	if cache := j.cache.load(); cache != nil {
		switch found, answer := cache.lookUp(j); answer {
		case absent:
			return mismatch
		case present:
			second = found
		}
	}
	j.masheryMessageAt(second)
	return nil
}

func (j *job) masheryMessageAt(second int64) {
	j.msg = strconv.AppendInt(append(j.msg[:0], j.key.joined...), second, 10)
}

func searchWindow(j *job) bool {
	_, found := j.findSecond(j.window)
	if !found {
		j.cache.noteRefusal(j)
	}
	return found
}

func (j *job) masherySeries() lanes.Series {
	return lanes.Series{Prefix: j.key.joined, SHA256: j.rules.mac == algSHA256}
}

var laneHashers = sync.Pool{New: func() any { return new(lanes.Hasher) }}

// findSecond looks for the signed time within reach of now, nearest first.
func (j *job) findSecond(reach int64) (second int64, found bool) {
	h := laneHashers.Get().(*lanes.Hasher)
	defer laneHashers.Put(h)
	return h.Search(j.masherySeries(), j.sig[:j.rules.mac.size()], j.now, reach)
}

// admitMashery runs after the signature is proved, so that nobody without the
// secret can guess at area names.
func admitMashery(j *job) *fault {
	if f := checkArea(j); f != nil {
		return f
	}
	if len(j.body) > 0 && j.bodyNamesAnotherKey() {
		return otherKey
	}
	return nil
}

// bodyNamesAnotherKey guards a handler that asks net/http for the apikey
// parameter, and would be given the body's in place of the query's.
func (j *job) bodyNamesAnotherKey() bool {
	if kind := classifyBody(j.headers[hContentType]); kind != formBody && kind != doubtfulBody {
		return false
	}
	for pair := range bytes.SplitSeq(j.body, []byte("&")) {
		if len(pair) < len(pMasheryKey.Text) {
			continue
		}
		if value, named := form.CutName(pair, pMasheryKey.Text); named && !form.DecodesTo(value, j.key.id()) {
			return true
		}
		if value, named := form.CutName(pair, pArea.Text); named && j.key.area != "" && !form.DecodesTo(value, j.key.area) {
			return true
		}
	}
	return false
}

func checkArea(j *job) *fault {
	if j.key.area == "" {
		return nil
	}
	area := j.form.Find(pArea)
	sent := j.form.Value(area.Param)
	name, ok := j.decode(sent)
	if !ok || area.Count != 1 || string(name) != j.key.area || form.HasSemicolon(sent) {
		return wrongArea
	}
	return nil
}

func stampMashery(j *job, dst *Signed) error {
	j.parseQuery()
	j.form.Take(pMasheryKey)
	j.form.Take(pSig)
	added := 2
	if j.key.area != "" {
		j.form.Take(pArea)
		added++
	}
	if len(j.form.Params())+added > j.limits.Params {
		return tooManyParams
	}
	j.copyHeaders(dst, 0)
	buf := form.AppendEscaped(append(j.startQuery(dst), "apikey="...), j.key.id())
	if j.key.area != "" {
		j.decoded = append(j.decoded[:0], j.key.area...)
		buf = form.AppendEscaped(append(buf, "&mashery_area="...), j.decoded)
	}
	dst.URI = dst.keep(buf)
	return nil
}

func masheryMistakes(j *job, q *inquiry) {
	const reach = 26 * 60 * 60 // covers every time zone taken for UTC
	for second := j.now - j.window; second <= j.now+j.window; second++ {
		j.masheryMessageAt(second)
		q.try(j.msg, "")
	}
	if q.solved || !j.readHexSignature() {
		return
	}
	if second, found := j.findSecond(max(reach, j.window)); found {
		q.conclude(fmt.Sprintf("the signature is for Unix time %d: the client's clock is %s",
			second, describeSkew(second-j.now)))
	}
}
