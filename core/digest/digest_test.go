package digest_test

import (
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/core/digest"
)

func TestEveryBackendEqualsTheStandardLibrary(t *testing.T) {
	data := make([]byte, 1100)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data)
	for _, name := range digest.Backends() {
		h, err := digest.NewHasher(name)
		if err != nil {
			t.Fatal(err)
		}
		for n := range len(data) + 1 {
			msg, secret := data[:n], data[:n%150]
			key, mac := digest.NewHMACKey(secret), hmac.New(sha256.New, secret)
			mac.Write(msg)
			if got := h.HMAC(&key, msg); !hmac.Equal(got[:], mac.Sum(nil)) {
				t.Fatalf("%s: HMAC differs at %d bytes", name, n)
			}
			if h.SHA256(msg) != sha256.Sum256(msg) || h.MD5(msg) != md5.Sum(msg) {
				t.Fatalf("%s: SHA-256 or MD5 differs at %d bytes", name, n)
			}
		}
	}
}

func TestOverride(t *testing.T) {
	defer func() { _ = digest.SetBackend(digest.Backends()[0]) }()
	for _, name := range digest.Backends() {
		if err := digest.SetBackend(name); err != nil || digest.Backend() != name {
			t.Errorf("SetBackend(%q): %v, and %q runs", name, err, digest.Backend())
		}
	}
	if err := digest.SetBackend("quantum"); err == nil || !strings.Contains(err.Error(), "stdlib") {
		t.Errorf("an unknown back end gave %v, want an error that lists the real ones", err)
	}
}

// The key, message and result are those of SuprSend's documentation.
func ExampleHasher_HMAC() {
	key := digest.NewHMACKey([]byte("the shared secret key here"))
	h := digest.Get()
	defer digest.Put(h)
	sum := h.HMAC(&key, []byte("the message to hash here"))
	fmt.Println(base64.StdEncoding.EncodeToString(sum[:]))
	// Output: RkOXiWX/zsbm1zs2o5rkPOsV9++BMbgweGLrxWDn+Yg=
}
