package core

import (
	"crypto/md5"
	"testing"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// The vendor gives the body's MD5 and not the body, so the test starts there.
func TestSuprSendVendorExample(t *testing.T) {
	j := &job{perRequest: perRequest{
		key:    NewKey("k", "jdksjdks"),
		method: []byte("POST"),
		path:   []byte("/event/"),
		body:   []byte("?"),
	}}
	s := suprSend{
		contentType: field{value: []byte("application/json")},
		date:        field{value: []byte("Thu, 04 Oct 2021 08:49:58 GMT")},
		docForm:     true,
	}
	ascii.DecodeHex(s.bodySum[:md5.Size], []byte("6dd84af19da9cbc04a46de33cf50ea61"))
	j.claimHexSignature([]byte("e295edac8a67f6eea4ddd53567e70d9ddb38ee365dd6649b91ad83322664b1f3"), algHMAC)
	if s.plan(j, 1) != nil || !j.taskGivesSignature() {
		t.Errorf("got %x for %q", j.sum, j.msg)
	}
}
