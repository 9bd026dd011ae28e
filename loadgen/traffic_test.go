package loadgen

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
)

// A recorder is a server that keeps what it gets.
type recorder struct {
	url string

	mu       sync.Mutex
	requests []recorded
}

type recorded struct {
	*http.Request
	body []byte
}

func newRecorder(t *testing.T) *recorder {
	r := new(recorder)
	r.url = serveFunc(t, func(_ http.ResponseWriter, req *http.Request) {
		body, _ := io.ReadAll(req.Body)
		r.mu.Lock()
		defer r.mu.Unlock()
		r.requests = append(r.requests, recorded{Request: req, body: body})
	})
	return r
}

// count tallies the requests by something of each.
func (r *recorder) count(by func(recorded) string) map[string]int {
	counts := map[string]int{}
	for _, request := range r.requests {
		counts[by(request)]++
	}
	return counts
}

func mustMix(t *testing.T, file TargetsFile, targets ...Target) *Targets {
	t.Helper()
	mix, err := file.Of(targets...)
	if err != nil {
		t.Fatal(err)
	}
	return mix
}

func get(url string) Target { return Target{Target: vegeta.Target{Method: "GET", URL: url}} }

// counted makes an attack one of n requests, as fast as it can.
func counted(a *Attack, n uint64) *Attack {
	a.Pacer = vegeta.Rate{}
	a.Duration = 0
	a.MaxWorkers = 16
	a.Requests = n
	return a
}

const awkwardCSV = "Users of March\r\n\r\nsigner;value\r\nb;a&b=c\r\na;\"say \"\"hi\"\"\"\r\nc;back\\slash\r\n" +
	"a;/#?%\r\nb;Zoë\r\nc;\" 1+1; 2 \"\r\na;{{seq}}\r\n"

var (
	awkwardValues = []string{"a&b=c", `say "hi"`, `back\slash`, "/#?%", "Zoë", " 1+1; 2 ", "{{seq}}"}
	awkwardKeys   = []string{"b", "a", "c", "a", "b", "c", "a"}
)

// The oracles are net/http and encoding/json, and package plain for the signatures.
func TestValuesArriveUnchangedAndSigned(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		server := newRecorder(t)
		a := counted(attackOf(server.url, 1), 21)
		a.Scheme = core.Canonical
		file := TargetsFile{Data: &Data{Name: "d", Text: []byte(awkwardCSV), KeyColumn: "signer"}}
		a.Targets = mustMix(t, file, Target{Target: vegeta.Target{
			Method: "POST",
			URL:    server.url + "/é/{{data.value}}/x?q={{ data.value }}&seq={{seq}}",
			Header: http.Header{"Content-Type": {"application/json"}, "X-Id": {"{{uuid}}"}},
			Body:   []byte(`{"Value":"{{data.value}}","Id":"{{uuid}}","Inner":{"Seq":{{seq}}}}`),
		}})
		s := mustRun(t, a)
		ids := server.count(func(r recorded) string { return r.Header.Get("X-Id") })
		numbers := server.count(func(r recorded) string { return r.URL.Query().Get("seq") })
		if s.Successes != 21 || len(server.requests) != 21 || len(ids) != 21 || len(numbers) != 21 {
			t.Fatalf("%+v, with %d ids and %d numbers", s.Counts, len(ids), len(numbers))
		}
		for _, r := range server.requests {
			var body struct {
				Value, ID string
				Inner     struct{ Seq int }
			}
			err := json.Unmarshal(r.body, &body)
			row := body.Inner.Seq % len(awkwardValues)
			want := awkwardValues[row]
			isRight := body.Value == want && r.URL.Query().Get("q") == want && r.URL.Path == "/é/"+want+"/x"
			agrees := body.ID == r.Header.Get("X-Id") && r.URL.Query().Get("seq") == strconv.Itoa(body.Inner.Seq)
			if err != nil || !isRight || !agrees || strings.Count(r.RequestURI, "/") != 3 {
				t.Errorf("%s with %s: %v", r.RequestURI, r.body, err)
			}
			if err := verifyWith(r, awkwardKeys[row]); err != nil {
				t.Errorf("%s by the key %s: %v", r.RequestURI, awkwardKeys[row], err)
			}
		}
		if name := s.Targets[0].Name; name != "POST /%C3%A9/{{data.value}}/x" {
			t.Errorf("the target is called %s", name)
		}
	})
}

func verifyWith(r recorded, id string) error {
	view := &core.Request{Method: []byte(r.Method), URI: []byte(r.RequestURI), Body: r.body}
	for name, values := range r.Header {
		view.Headers = append(view.Headers, core.Header{Name: []byte(name), Value: []byte(values[0])})
	}
	only := func(asked string) (plain.Key, bool) { return plain.Key{ID: id, Secret: "5ec2e70" + id}, asked == id }
	verifier := plain.Verifier{Scheme: core.Canonical, Keys: only}
	return verifier.Verify(plain.FromView(view))
}

func TestTemplatesThatCannotBeSentAreRefusedAtOnce(t *testing.T) {
	const table = "id,text,dots\n1,\"two\nlines\",..\n"
	for _, c := range []struct{ url, header, body, want string }{
		{url: "http://{{data.id}}/", want: "could change the host"},
		{url: "http://h{{data.id}}", want: "could change the host"},
		{url: "http://h:{{int:1:9}}/", want: "could change the host"},
		{url: "{{data.id}}://h/", want: "could change the host"},
		{url: "http://u:{{data.id}}@h/", want: "could change the host"},
		{url: "http://h/", header: "host: {{data.id}}", want: "Host header cannot"},
		{url: "http://h/{{nope}}", want: "{{nope}} is unknown"},
		{url: "http://h/{{seq", want: "never closed"},
		{url: "http://h/{{int:9:1}}", want: "the lower first"},
		{url: "http://h/%2{{seq}}", want: "follows a %"},
		{url: "http://h/{{data.nope}}", want: "no column nope; the header has id, text, dots"},
		{url: "http://h/a/{{data.dots}}/b", want: "d:2: the cell of dots is only dots"},
		{url: "http://h/", header: "X: {{data.text}}", want: "d:2: the cell of text has a line break"},
		{url: "http://h/", body: `{"a":{{data.text}}}`, want: "is no number"},
		{url: "http://h/", body: `{"a":{{uuid}}}`, want: "needs quotation marks"},
		{url: "http://h/", body: `{"a":"\{{data.id}}"}`, want: "follows a backslash"},
		{url: "http://h/{{seq}}", want: "no target uses a column"},
	} {
		target := get(c.url)
		target.Body = []byte(c.body)
		if name, value, ok := strings.Cut(c.header, ": "); ok {
			target.Header = http.Header{name: {value}}
		}
		_, err := TargetsFile{Data: &Data{Name: "d", Text: []byte(table)}}.Of(target)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
	if _, err := (TargetsFile{Template: true}).Of(get("http://h/{{data.id}}")); err == nil {
		t.Error("a column was taken without data")
	}
}

func TestWithoutTemplatesBracesAreText(t *testing.T) {
	server := newRecorder(t)
	a := counted(attackOf(t, server.url, 1), 1)
	a.Targets = mustMix(t, TargetsFile{}, get(server.url+"/?q={{seq}}"))
	var warning string
	a.Warn = func(message string) { warning = message }
	mustRun(t, a)
	if got := server.requests[0].URL.RawQuery; got != "q={{seq}}" || !strings.Contains(warning, "--template") {
		t.Errorf("got %s, and the warning %q", got, warning)
	}
}

func TestShardsShareOutTheCountTheNumbersAndTheMix(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		server := newRecorder(t)
		reads := get(server.url + "/item?n={{seq}}")
		reads.Weight = 0.9
		writes := get(server.url + "/item?write=1&n={{seq}}")
		writes.Weight = 0.1
		writes.Name = "writes"
		var merger Merger
		for index := range 3 {
			a := counted(attackOf(server.url, 1), 100)
			a.Targets = mustMix(t, TargetsFile{Template: true}, reads, writes)
			a.Shard = Shard{Index: index, Count: 3}
			a.FirstSeq = 1000
			if err := merger.Add(throughJSON(t, mustRun(t, a))); err != nil {
				t.Fatal(err)
			}
		}
		numbers := server.count(func(r recorded) string { return r.URL.Query().Get("n") })
		sorted := slices.Sorted(maps.Keys(numbers))
		if len(server.requests) != 100 || len(sorted) != 100 || sorted[0] != "1000" || sorted[99] != "1099" {
			t.Errorf("%d requests, with the numbers %v", len(server.requests), sorted)
		}
		written := server.count(func(r recorded) string { return r.URL.Query().Get("write") })["1"]
		if got := requestsByTarget(merger.Summary()); written != 10 || got != "GET /item 90, writes 10" {
			t.Errorf("the server got %d writes, and the summary has %s", written, got)
		}
	})
}

func throughJSON(t *testing.T, s *Summary) *Summary {
	t.Helper()
	stored := new(Summary)
	data, err := json.Marshal(s)
	if err == nil {
		err = json.Unmarshal(data, stored)
	}
	if err != nil {
		t.Fatal(err)
	}
	return stored
}

func requestsByTarget(s *Summary) string {
	var parts []string
	for _, target := range s.Targets {
		parts = append(parts, fmt.Sprint(target.Name, " ", target.Requests))
	}
	return strings.Join(parts, ", ")
}

func TestEveryCycleOfAMixIsExactAndMeetsEveryRow(t *testing.T) {
	for _, weights := range [][]float64{{9, 1}, {90, 10}, {0.5, 0.3, 0.2}, {1, 2, 3, 4}, {7, 1, 1, 1}} {
		var mix []Target
		var total float64
		for _, weight := range weights {
			mix = append(mix, Target{Target: get("http://h/").Target, Weight: weight})
			total += weight
		}
		targets := mustMix(t, TargetsFile{}, mix...)
		const cycle = 10
		rowsOfLast := map[uint64]bool{}
		for start := uint64(0); start < 100*cycle; start += cycle {
			counts := make([]float64, len(weights))
			for place := start; place < start+cycle; place++ {
				counts[targets.at(place)]++
				if targets.at(place) == len(weights)-1 {
					rowsOfLast[place%cycle] = true
				}
			}
			for i, count := range counts {
				if want := weights[i] / total * cycle; count < want-1e-9 || count > want+1e-9 {
					t.Fatalf("%v from %d: %v", weights, start, counts)
				}
			}
		}
		if len(rowsOfLast) != cycle {
			t.Errorf("%v: the last target meets only the rows %v", weights, rowsOfLast)
		}
	}
}

func TestStagesRampHoldAndStepDown(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		server := newRecorder(t)
		a := attackOf(server.url, 1)
		a.Duration = 0
		a.Pacer, _ = ParseStages("200ms:500, 100ms:500/s, 0s:100, 100ms:100, 200ms:0")
		var merger Merger
		if err := merger.Add(throughJSON(t, mustRun(t, a))); err != nil {
			t.Fatal(err)
		}
		s := merger.Summary()
		var got []string
		for _, stage := range s.Stages {
			got = append(got, fmt.Sprint(stage.FromRate, stage.ToRate, stage.Successes))
		}
		want := []string{"0 500 50", "500 500 50", "100 100 10", "100 0 10"}
		if !slices.Equal(got, want) || len(server.requests) != 120 || s.DurationSeconds != 0.6 {
			t.Errorf("got %q and %d requests in %v s", got, len(server.requests), s.DurationSeconds)
		}
	})
}

// The oracle adds the rate up, a millisecond at a time.
func TestStagesSendTheAreaUnderTheirRate(t *testing.T) {
	stages, err := ParseStages("2s:100,3s:1000,1s:0,1s:0,0s:40,2s:40")
	if err != nil {
		t.Fatal(err)
	}
	var area float64
	var sent uint64
	for now := time.Duration(0); now < stages.Duration(); now += time.Millisecond {
		area += stages.Rate(now+time.Millisecond/2) / 1000
		for due, ok := stages.dueAt(sent); ok && due <= now+time.Millisecond; due, ok = stages.dueAt(sent) {
			sent++
		}
		if gap := float64(sent) - area; gap < -0.51 || gap > 0.51 {
			t.Fatalf("%d requests by %v, and not %.1f", sent, now, area)
		}
	}
	for _, bad := range []string{"", "2s", "100:2s", "2s:-1", "-2s:1", "2s:NaN", "2s:0", "0s:9", "2s:1e9"} {
		if _, err := ParseStages(bad); err == nil {
			t.Errorf("%q was taken", bad)
		}
	}
}

func TestResultsForEachTargetShowTheSlowAndTheFailing(t *testing.T) {
	url := serveFunc(t, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/slow":
			time.Sleep(300 * time.Millisecond)
		case "/broken":
			w.WriteHeader(http.StatusBadGateway)
		}
	})
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		a := counted(attackOf(url, 1), 60)
		slow := get(url + "/slow")
		slow.Name = "slow, é"
		a.Targets = mustMix(t, TargetsFile{}, get(url+"/quick?key=hunter2"), slow, get(url+"/broken"))
		var file bytes.Buffer
		a.Results = vegeta.NewCSVEncoder(&file)
		direct := mustRun(t, a)
		fromFile, err := ReadResults(&file, "f")
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range []*Summary{direct, fromFile} {
			if got := requestsByTarget(s); got != "GET /broken 20, GET /quick 20, slow, é 20" {
				t.Fatalf("got %s", got)
			}
			if s.Targets[0].StatusCodes["502"] != 20 || s.Targets[1].Success != 1 || s.Targets[2].Latency.P50 < 300 {
				t.Errorf("got %+v", s.Targets)
			}
			for terms, want := range map[string]string{"p90<290ms,errors<50%": "slow, é", "errors<1%": "GET /broken"} {
				slo, _ := ParseSLO(terms)
				if got := slo.Check(s).Targets; len(got) == 0 || got[0] != want {
					t.Errorf("%s is broken by %q", terms, got)
				}
			}
		}
	})
}

func TestTargetsPastTheLimitArePooled(t *testing.T) {
	url := serve(t, answerOK)
	var text strings.Builder
	for i := range 200 {
		fmt.Fprintf(&text, `{"method":"GET","url":"%s/%d"}`+"\n", url, i)
	}
	fmt.Fprintf(&text, `{"method":"GET","url":"%s/","name":"heavy","weight":"100"}`, url)
	for _, lazy := range []bool{false, true} {
		a := counted(attackOf(t, url, 1), 300)
		a.Targets, _ = TargetsFile{Format: "json", Lazy: lazy}.Read(strings.NewReader(text.String()))
		s := mustRun(t, a)
		pool := s.Targets[len(s.Targets)-1]
		if len(s.Targets) != MostTargets+1 || pool.Name != OtherTargets || pool.Requests != 151 || s.check() != nil {
			t.Errorf("lazy %v: %s", lazy, requestsByTarget(s))
		}
		if !lazy && s.Targets[0].Name != "heavy" {
			t.Errorf("the heaviest is pooled: %s", requestsByTarget(s))
		}
	}
}

func TestABacklogThatIsGivenUpKeepsItsTargetsStagesAndCount(t *testing.T) {
	a := attackOf(t, serve(t, answerOK), 1)
	a.Duration = 0
	a.Pacer = Stages{{Rate: 100_000}, {Duration: 50 * time.Millisecond, Rate: 100_000}, {Duration: time.Second}}
	a.Requests = 6000
	a.StartAt = time.Now().Add(-10 * time.Second)
	s := mustRun(t, a)
	got := requestsByTarget(s)
	if s.Unsent != 6000 || got != "GET /a%2Fb 3000, POST / 3000" || s.Stages[0].Requests != 5000 {
		t.Errorf("%d unsent: %s; %d in the first stage", s.Unsent, got, s.Stages[0].Requests)
	}
}

func TestMergingKeepsOnlyWhatStillAddsUp(t *testing.T) {
	attack := func(cpuSeconds float64) *Summary {
		s := mustRun(t, counted(attackOf(t, serve(t, answerOK), 1), 4))
		s.TargetCPUSeconds = &cpuSeconds
		return s
	}
	merged := func(all ...*Summary) *Summary {
		var merger Merger
		for _, s := range all {
			if err := merger.Add(s); err != nil {
				t.Fatal(err)
			}
		}
		return merger.Summary()
	}
	first, second, ofRelease1 := attack(1), attack(2), attack(0)
	ofRelease1.Targets = nil
	ofRelease1.TargetCPUSeconds = nil
	if cpu := merged(second, first).TargetCPUSeconds; cpu == nil || *cpu != 3 {
		t.Errorf("one after the other, they took %v", cpu)
	}
	if merged(first, first).TargetCPUSeconds != nil || merged(first, ofRelease1).TargetCPUSeconds != nil {
		t.Error("the target's CPU time was counted twice, or for only some requests")
	}
	if got := requestsByTarget(merged(ofRelease1, first)); got != "GET /a%2Fb 2, POST / 2, (other targets) 4" {
		t.Errorf("got %s", got)
	}
	if merged(ofRelease1).Targets != nil {
		t.Error("a summary without targets has gained one")
	}
	first.Targets[0].Histogram = nil
	if new(Merger).Add(first) == nil {
		t.Error("a target without a histogram was taken")
	}
}
