package core

import (
	"testing"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// The vendor gives the body's MD5 and not the body, so the test starts there.
func TestSuprSendVendorExample(t *testing.T) {
	j := job{jobState: jobState{
		rules: &suprsend, key: NewKey("k", "jdksjdks"), docForm: true,
		method: []byte("POST"), path: []byte("/event/"), body: []byte("?"),
	}}
	j.headers[hContentType].value = []byte("application/json")
	j.headers[hDate].value = []byte("Thu, 04 Oct 2021 08:49:58 GMT")
	ascii.DecodeHex(j.bodySum[:16], []byte("6dd84af19da9cbc04a46de33cf50ea61"))
	ascii.DecodeHex(j.sig[:], []byte("e295edac8a67f6eea4ddd53567e70d9ddb38ee365dd6649b91ad83322664b1f3"))
	if j.rules.message(&j) != nil || !j.messageMatches() {
		t.Errorf("got %x for %q", j.sum, j.msg)
	}
}
