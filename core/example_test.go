package core_test

import (
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/sigbench/sigbench/core"
)

func Example() {
	key := core.NewKey("my-key", "my-secret")
	signer := core.Signer{Scheme: core.Canonical}
	verifier := core.Verifier{Scheme: core.Canonical, Keys: core.Keys(key)}

	var signed core.Signed // reuse it, and signing does not allocate
	request := core.Request{Method: []byte("POST"), URI: []byte("/items?b=2&a=1"), Body: []byte(`{}`)}
	if err := signer.Sign(&signed, &request, key); err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(signed.URI), verifier.Verify(&signed.Request).Valid())

	verifier = core.Verifier{Keys: core.Keys(key), Now: func() time.Time { return time.Now().Add(time.Hour) }}
	err := verifier.Verify(&signed.Request).Err()
	fmt.Println(errors.Is(err, core.StaleTimestamp), err)
	// Output:
	// /items?a=1&b=2 true
	// true the date is too far in the past
}

func ExampleTransport() {
	key := core.NewKey("my-key", "my-secret")
	verifier := core.Verifier{Keys: core.Keys(key)}
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if view, err := core.FromHTTP(r, verifier.Limits); err == nil {
			verdict := verifier.Verify(view)
			fmt.Println(verdict.Scheme(), verdict.Key())
		}
	}))
	defer server.Close()

	client := http.Client{Transport: &core.Transport{Signer: core.Signer{Scheme: core.SuprSend}, Key: key}}
	if resp, err := client.Get(server.URL + "/v1/user/7/"); err == nil {
		resp.Body.Close()
	}
	// Output: suprsend key "my-key"
}
