package http1

import (
	"bufio"
	"bytes"
	"io"
	"net/http"
	"slices"
	"testing"
)

func TestNetHTTPReadsWhatIsWritten(t *testing.T) {
	for _, size := range []int{0, 17, 2 * largestInline} {
		for _, chunked := range []bool{false, true} {
			body := bytes.Repeat([]byte("x"), size)
			wire := AppendStart(nil, []byte("POST"), []byte("/a?b"), "host")
			wire = AppendHeader(wire, "Text", "c d")
			wire = AppendNumberHeader(wire, "Number", 42)
			wire, rest := AppendBody(wire, "POST", body, chunked)
			if isLarge := size > largestInline; isLarge != (rest != nil) {
				t.Errorf("%d bytes leave a rest of %d parts", size, len(rest))
			}

			in := bufio.NewReader(io.MultiReader(bytes.NewReader(wire), &rest))
			r, err := http.ReadRequest(in)
			if err != nil {
				t.Fatal(err)
			}
			head := []string{r.Method, r.RequestURI, r.Host, r.Header.Get("Text"), r.Header.Get("Number")}
			if !slices.Equal(head, []string{"POST", "/a?b", "host", "c d", "42"}) {
				t.Errorf("got the head %q", head)
			}
			got, err := io.ReadAll(r.Body)
			excess, _ := io.ReadAll(in)
			if err != nil || !bytes.Equal(got, body) || len(excess) > 0 {
				t.Errorf("%d bytes, chunked %v: got %d and then %q, %v", size, chunked, len(got), excess, err)
			}
		}
	}
}
