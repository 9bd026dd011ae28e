package loadgen

import (
	"net/http"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen/internal/template"
	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

// An engine writes some headers by itself, after signing. Where a signature may
// cover one of them, the signer is shown it first or the engine leaves it out.
// A signer adds a covered Content-Length by itself.

// A coverage says which of the headers that net/http adds an attack's settings or
// scheme file name.
type coverage struct {
	userAgent, acceptEncoding bool
}

func coverageOf(a *Attack) coverage {
	named := a.Scheme.Source()
	if a.Settings != nil {
		named += strings.Join(a.Settings.Cover, " ")
	}
	named = strings.ToLower(named)
	return coverage{
		userAgent:      strings.Contains(named, "user-agent"),
		acceptEncoding: strings.Contains(named, "accept-encoding"),
	}
}

// sentInChunks reports whether the target or -chunked asks for it, and there is a body.
func (a *Attack) sentInChunks(t *unsigned.Target, body []byte) bool {
	return (t.Chunked || a.Client.Chunked) && len(body) > 0
}

var chunkedHeader = core.Header{Name: []byte("Transfer-Encoding"), Value: []byte("chunked")}

// A framer holds the memory in which one goroutine fills and frames target after target.
type framer struct {
	filler template.Filler
	view   core.Request
}

// frame returns a target as the signer must see it, for the request with that number.
// That is valid until the next call.
func (f *framer) frame(a *Attack, t *unsigned.Target, number uint64) *core.Request {
	filled := f.filler.Fill(t.Template, &t.View, number)
	chunked := a.sentInChunks(t, filled.Body)
	renamed := a.Name != "" && t.Header[unsigned.NameHeader] != nil
	if !chunked && !renamed {
		return filled
	}
	headers := append(f.view.Headers[:0], filled.Headers...)
	if renamed {
		headers = slices.DeleteFunc(headers, isNameHeader)
	}
	if chunked {
		headers = append(headers, chunkedHeader)
	}
	f.view = *filled
	f.view.Headers = headers
	return &f.view
}

func isNameHeader(h core.Header) bool { return string(h.Name) == unsigned.NameHeader }

// setHost gives a request of net/http, which must be ours to change, the host
// that it will be sent with.
func setHost(req *http.Request, host string) {
	req.Host = host
	if req.Header["Host"] != nil { // vegeta has copied it to req.Host
		req.Header = req.Header.Clone()
		delete(req.Header, "Host")
	}
}

// withholdUserAgent keeps net/http from adding its own to a request that was signed without.
func (c coverage) withholdUserAgent(signed *http.Request) {
	if c.userAgent && signed.Header["User-Agent"] == nil {
		signed.Header = signed.Header.Clone()
		signed.Header.Set("User-Agent", "")
	}
}
