package resultsfile

import (
	"bytes"
	"cmp"
	"io"
	"net/http"
	"reflect"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"pgregory.net/rapid"
)

func anyResult(t *rapid.T) vegeta.Result {
	text := rapid.OneOf(rapid.Just(""), rapid.String(), rapid.StringN(120, 300, -1))
	zone := rapid.SampledFrom([]*time.Location{time.UTC, time.Local, time.FixedZone("", -19800)})
	r := vegeta.Result{
		Attack:   text.Draw(t, "attack"),
		Seq:      rapid.Uint64().Draw(t, "seq"),
		Code:     rapid.Uint16().Draw(t, "code"),
		Latency:  time.Duration(rapid.Int64().Draw(t, "latency")),
		BytesOut: rapid.Uint64().Draw(t, "out"),
		BytesIn:  rapid.Uint64().Draw(t, "in"),
		Error:    text.Draw(t, "error"),
		Body:     []byte(text.Draw(t, "body")),
		Method:   text.Draw(t, "method"),
		URL:      text.Draw(t, "url"),
	}
	if rapid.Bool().Draw(t, "has a time") {
		r.Timestamp = time.Unix(0, rapid.Int64().Draw(t, "time")).In(zone.Draw(t, "zone"))
	}
	if rapid.Bool().Draw(t, "has headers") {
		r.Headers = rapid.MapOfN(text, rapid.SliceOfN(text, 0, 3), 0, 3).Draw(t, "headers")
	}
	return r
}

func TestResultsAreWrittenAsVegetaWritesThem(t *testing.T) {
	if n := reflect.TypeFor[vegeta.Result]().NumField(); n != fieldHeaders+1 {
		t.Fatalf("a result has %d fields", n)
	}
	var ours, theirs bytes.Buffer
	encoder := gobEncoder{out: &ours}
	encode := vegeta.NewEncoder(&theirs)
	var results []vegeta.Result
	for seed := range 2000 {
		r := rapid.Custom(anyResult).Example(seed)
		start := ours.Len()
		if err := cmp.Or(encoder.encode(&r), encode(&r)); err != nil {
			t.Fatal(err)
		}
		hasOneOrder := len(r.Headers) < 2
		if ours.Len() != theirs.Len() || hasOneOrder && !bytes.Equal(ours.Bytes()[start:], theirs.Bytes()[start:]) {
			t.Fatalf("%+v is written as\n%x, want\n%x", r, ours.Bytes()[start:], theirs.Bytes()[start:])
		}
		results = append(results, r)
	}
	decode := vegeta.NewDecoder(&ours)
	for _, want := range results {
		var got vegeta.Result
		if err := decode(&got); err != nil || !got.Equal(want) {
			t.Fatalf("got %+v, %v; want %+v", got, err, want)
		}
	}
}

func TestWritingAResultAllocatesNothing(t *testing.T) {
	encoder := gobEncoder{out: io.Discard}
	r := vegeta.Result{Timestamp: time.Now(), Body: []byte("ok"), Headers: http.Header{"A": {"b"}}}
	if allocs := testing.AllocsPerRun(100, func() { _ = encoder.encode(&r) }); allocs > 0 {
		t.Errorf("%v allocations", allocs)
	}
}
