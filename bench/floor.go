package bench

import (
	"bytes"
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"hash"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/core"
)

// A floorInput is the hashing of one request, with all else done beforehand.
type floorInput struct {
	bodyHash, mac hash.Hash
	body          []byte
	messages      [][]byte // hashed in turn until one gives the signature
	signature     []byte
}

// floor does only the hashing that a scheme cannot avoid, with reused hashers
// of the standard library.
func floor(w *workload) (loop, error) {
	var inputs [variants]floorInput
	v := w.verifier()
	for i := range inputs {
		if i >= keyCount && w.inputs[i] == w.inputs[i%keyCount] {
			inputs[i] = inputs[i%keyCount]
			continue
		}
		var err error
		if inputs[i], err = newFloorInput(w, v, &w.inputs[i]); err != nil {
			return nil, err
		}
	}
	sum := make([]byte, 0, sha256.Size)
	return func(n int) error {
		for i := range n {
			if inputs[i%variants].matches(sum) == w.forged {
				return errWrongSignature
			}
		}
		return nil
	}, nil
}

func (in *floorInput) matches(sum []byte) bool {
	if in.bodyHash != nil {
		in.bodyHash.Reset()
		in.bodyHash.Write(in.body)
		in.bodyHash.Sum(sum)
	}
	for _, message := range in.messages {
		in.mac.Reset()
		in.mac.Write(message)
		if bytes.Equal(in.mac.Sum(sum), in.signature) {
			return true
		}
	}
	return false
}

func newFloorInput(w *workload, v *core.Verifier, in *input) (f floorInput, err error) {
	text := string(signatureOf(w.scheme, in.signed))
	if w.scheme == core.SuprSend {
		f.signature, err = base64.StdEncoding.DecodeString(text[strings.LastIndexByte(text, ':')+1:])
	} else {
		f.signature, err = hex.DecodeString(text[strings.LastIndexAny(text, " =")+1:])
	}
	secret := in.plainKey.Secret
	switch w.scheme {
	case core.Mashery:
		f.mac, f.messages = md5.New(), masheryMessages(w, in)
		return f, err
	case core.MasherySHA256:
		f.mac, f.messages = sha256.New(), masheryMessages(w, in)
		return f, err
	case core.Canonical:
		f.bodyHash, f.mac = sha256.New(), hmac.New(sha256.New, []byte(secret))
	case core.SuprSend:
		f.bodyHash, f.mac = md5.New(), hmac.New(sha256.New, []byte(secret))
	default:
		f.mac = md5.New()
	}
	if f.body = in.signed.Body; len(f.body) == 0 {
		f.bodyHash = nil
	}
	signed := v.Explain(in.signed).Strings
	if len(signed) == 0 {
		return f, errors.New("the request has no signed string")
	}
	f.messages = [][]byte{[]byte(strings.Replace(signed[0], "<secret>", secret, 1))}
	return f, err
}

// masheryMessages lists the window nearest first. A verifier that remembers
// digests need hash only the newest.
func masheryMessages(w *workload, in *input) [][]byte {
	at := func(second int64) []byte {
		return strconv.AppendInt([]byte(in.plainKey.ID+in.plainKey.Secret), second, 10)
	}
	messages := [][]byte{at(w.now)}
	for d := int64(1); d <= int64(core.DefaultWindow.Seconds()) && w.verifyOnly() && !w.warm; d++ {
		messages = append(messages, at(w.now-d), at(w.now+d))
	}
	return messages
}
