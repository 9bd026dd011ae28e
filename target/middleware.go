package target

import (
	"context"
	"net/http"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/guard"
)

// Middleware passes to next only the requests that v accepts, with their bodies
// still to be read. Put it outside anything that reads the body or rewrites
// the request, and outside the router: where SigV4 has signed a path without its
// dot segments, next gets the path that was signed.
func Middleware(v *core.Verifier, next http.Handler) http.Handler {
	return guard.Middleware(v, next)
}

// KeyFrom returns the key that [Middleware] verified a request with, or nil.
func KeyFrom(ctx context.Context) *core.Key { return guard.KeyFrom(ctx) }
