package core

import (
	"crypto/md5"
	"crypto/sha256"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// toy has a chain of keys, headers of its own and no list of mistakes:
//
//	dayKey = hmac_sha256(secret, date)
//	X-Toy-Signature: hex(hmac_sha256(dayKey, METHOD \n path \n hex(md5(body))))
type toy struct {
	optionalSteps
	date            field
	bodySum, daySum sum
	dayKey          macKey
}

func init() {
	register(Scheme(len(registry)), definition{
		name:         "toy",
		traits:       Traits{SignsBody: true, KeyLength: 10, SecretLength: 20},
		newProcedure: func() procedure { return new(toy) },
	})
}

func (t *toy) forget() { *t = toy{} }

var (
	hToyKey       = headerName("X-Toy-Key")
	hToySignature = headerName("X-Toy-Signature")

	toyKey    = newCredential("the x-toy-key header", MissingKey, MalformedKey)
	badToySig = refusal(MalformedSignature, "the x-toy-signature header is not 64 hex digits, once")
)

func (t *toy) read(j *job) *fault {
	t.date = j.header(hDate)
	key := j.header(hToyKey)
	if f := toyKey.check(key); f != nil {
		return f
	}
	j.keyID = key.value
	signature := j.header(hToySignature)
	if signature.count != 1 || !j.claimHexSignature(signature.value, algHMAC) {
		return badToySig
	}
	return j.claimDate(t.date)
}

func (t *toy) stamp(j *job, dst *Signed) error {
	j.copyHeaders(dst, hToyKey, hToySignature, hDate)
	dst.addHeader(hToyKey, dst.keep(append(dst.buf, j.key.id()...)))
	t.date = j.addDate(dst)
	return nil
}

func (t *toy) plan(j *job, step int) *fault {
	switch step {
	case 0:
		j.planHash(&t.bodySum, algMD5, j.body)
	case 1:
		j.planMAC(&t.daySum, &j.key.mac, t.date.value)
	default:
		t.dayKey = newMACKey(t.daySum[:sha256.Size])
		msg := append(j.msg[:0], j.method...)
		msg = append(msg, '\n')
		msg = append(msg, j.path...)
		msg = append(msg, '\n')
		j.msg = ascii.AppendHex(msg, t.bodySum[:md5.Size])
		j.planMAC(&j.sum, &t.dayKey, j.msg)
	}
	return nil
}

// seal does not put the signature last, where the other schemes have it.
func (t *toy) seal(j *job, dst *Signed) {
	dst.addHeader(hToySignature, dst.keep(ascii.AppendHex(dst.buf, j.sum[:sha256.Size])))
	dst.addHeader(headerName("X-Toy-Version"), []byte("1"))
}
