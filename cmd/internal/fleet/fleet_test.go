package fleet

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/internal/credential"
)

func TestAResultSurvivesWhatSchedulersDoToLines(t *testing.T) {
	var log bytes.Buffer
	file := make([]byte, 20<<10)
	rand.Read(file)
	p := printer{index: 1, out: &log}
	if err := p.printResult(7, result{Files: map[string][]byte{"f": file}}); err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(log.String()), "\n")
	r := newRoster(2)
	r.expect(7)
	const cutLine = 3
	for i, line := range slices.Backward(lines) {
		if len(line) >= 1000 {
			t.Fatalf("a line has %d bytes", len(line))
		}
		if i == cutLine {
			line = line[:200]
		}
		r.hear("2026-12-20T00:00:00Z 1: "+line, time.Now())
		r.hear(strings.Replace(line, "result 7", "result 6", 1), time.Now())
	}
	if r.results()[1] != nil {
		t.Fatal("a result with a cut line is accepted")
	}
	r.hear(lines[cutLine], time.Now())
	if got := r.results()[1]; got == nil || !bytes.Equal(got.Files["f"], file) {
		t.Error("reading the line again does not mend the result")
	}
}

func TestOnlyLinesReadLiveTellTheClock(t *testing.T) {
	r := newRoster(2)
	start := time.Now()
	for i, delay := range []time.Duration{30 * time.Millisecond, 2 * time.Millisecond, 9 * time.Millisecond} {
		sent := start.Add(time.Duration(i) * time.Second)
		r.hear(fmt.Sprint(Marker, " 0 clock ", sent.Add(5*time.Second).UnixNano()), sent.Add(delay))
		r.hear(fmt.Sprint(Marker, " 1 clock ", sent.UnixNano()), start.Add(time.Minute))
	}
	if prompt := r.members[0].clock; !prompt.live || prompt.offset != 4998*time.Millisecond {
		t.Errorf("lines read as they come give %+v", prompt)
	}
	if late := r.members[1].clock; late.live {
		t.Errorf("lines read afterwards give %+v", late)
	}
}

func TestAWorkerStopsWhenItsCoordinatorIsLost(t *testing.T) {
	in, coordinator := io.Pipe()
	loseCoordinator := func(http.ResponseWriter, *http.Request) { coordinator.Close() }
	server := httptest.NewServer(http.HandlerFunc(loseCoordinator))
	defer server.Close()
	brief, err := pack(Brief{
		Scheme:  "canonical",
		Keys:    credential.Set{{ID: "k", Secret: "hunter2"}},
		Targets: []vegeta.Target{{Method: "GET", URL: server.URL}},
	})
	if err != nil {
		t.Fatal(err)
	}
	order, err := json.Marshal(Order{Workers: 2, Freq: 100, Per: time.Second, Duration: time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	go fmt.Fprintf(coordinator, "%s%s\n%s\n%s%s\n", sayBrief, brief, sayAlive, sayOrder, order)
	log, out := io.Pipe()
	go func() { out.CloseWithError(Work(t.Context(), in, out, 1)) }()
	summaries, err := ReadLog(log, "log")
	if err != nil || len(summaries) != 1 {
		t.Fatalf("got %+v, %v", summaries, err)
	}
	if s := summaries[0]; !s.Interrupted || s.Shards[0].Index != 1 {
		t.Errorf("got %+v", s)
	}
}

func TestAWorkerCannotWriteOutsideItsFolder(t *testing.T) {
	if err := writeFolder(t.TempDir(), map[string][]byte{"../f": nil}); err == nil {
		t.Error("a path with .. is accepted")
	}
	if got := folderName("../node-1.example/x"); got != "__node-1.example_x" {
		t.Errorf("a node's folder is called %s", got)
	}
}

func FuzzLines(f *testing.F) {
	f.Add(Marker + " 0 clock 5\n" + Marker + " 1 result 0 0 1 H4sI")
	f.Fuzz(func(t *testing.T, text string) {
		r := newRoster(2)
		for line := range strings.Lines(text) {
			if r.hear(line, time.Now()) && !strings.Contains(line, Marker) {
				t.Errorf("%q passes for a worker's", line)
			}
		}
	})
}
