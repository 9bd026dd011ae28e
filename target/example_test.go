package target_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/target"
)

func ExampleMiddleware() {
	key := core.NewKey("my-key", "my-secret")
	hello := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintln(w, "hello,", target.KeyFrom(r.Context()).ID())
	})
	verifier := &core.Verifier{Scheme: core.Canonical, Keys: core.Keys(key)}
	handler := target.Middleware(verifier, hello)

	signer := core.Signer{Scheme: core.Canonical}
	unsigned := httptest.NewRequest(http.MethodGet, "/items", nil)
	signed, _ := signer.SignHTTP(unsigned, key)
	for _, r := range []*http.Request{signed, unsigned} {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, r)
		fmt.Print(w.Code, " ", w.Body)
	}
	// Output:
	// 200 hello, my-key
	// 401 {"error":{"message":"the x-api-key header is missing","reason":"missing_key"}}
}
