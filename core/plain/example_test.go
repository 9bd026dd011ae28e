package plain_test

import (
	"fmt"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
)

// The key, secret, time and signature are those of Mashery's documentation.
func ExampleSigner() {
	signer := plain.Signer{Scheme: core.Mashery, Now: func() time.Time { return time.Unix(1200603038, 0) }}
	key := plain.Key{ID: "2fvmer3qbk7f3jnqneg58bu2", Secret: "qvxkmw57pec7"}
	signed, err := signer.Sign(&plain.Request{Method: "GET", URI: "/"}, key)
	fmt.Println(signed.URI, err)
	// Output: /?apikey=2fvmer3qbk7f3jnqneg58bu2&sig=65a08176826fa4621116997e1dd775fa <nil>
}
