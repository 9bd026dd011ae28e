package loadgen

import (
	"bytes"
	"encoding/json"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
)

var encoders = map[string]func(io.Writer) vegeta.Encoder{
	"gob":  vegeta.NewEncoder,
	"json": vegeta.NewJSONEncoder,
	"csv":  vegeta.NewCSVEncoder,
}

func TestAResultFileGivesBackTheSummary(t *testing.T) {
	for format, newEncoder := range encoders {
		var file bytes.Buffer
		a := attackOf(t, serve(t, answerOK), 50)
		a.Scheme = core.Mashery
		a.Invalid = 0.1
		a.Engine = Fast
		a.Results = newEncoder(&file)
		want := mustRun(t, a)
		got, err := ReadResults(bytes.NewReader(file.Bytes()), format)
		if err != nil {
			t.Fatalf("%s: %v", format, err)
		}
		sameCounts := got.Counts == want.Counts && got.Rate == want.Rate
		sameTimes := got.Latency == want.Latency && got.Service == want.Service
		sameSeries := reflect.DeepEqual(got.Series, want.Series)
		if !sameCounts || !sameTimes || !sameSeries || got.Cut || got.Unscheduled {
			t.Errorf("%s: got %+v\nwant %+v", format, got, want)
		}
		cut := file.Bytes()[:file.Len()-file.Len()/50*3/4]
		got, err = ReadResults(bytes.NewReader(cut), format)
		if err != nil || got.Requests != 49 || !got.Cut {
			t.Errorf("%s, cut: got %+v, %v", format, got, err)
		}
		damaged := slices.Concat(cut, file.Bytes())
		_, err = ReadResults(bytes.NewReader(damaged), format)
		if err == nil || !strings.HasPrefix(err.Error(), format+":") {
			t.Errorf("%s, damaged inside: got %v", format, err)
		}
	}
}

func TestCSVResultsAsASpreadsheetSavesThem(t *testing.T) {
	const row = "1800000000000000000,500,2000000,0,0,\"a, b\",,,0,GET,http://h/,\r\n"
	for _, separator := range []string{",", ";", "\t"} {
		saved := strings.ReplaceAll(row+",,,\r\n"+strings.Replace(row, "\r", ",\r", 1), ",", separator)
		s, err := ReadResults(strings.NewReader("\ufeff"+saved), "f")
		if err != nil || s.Errors["a"+separator+" b"] != 2 || s.Latency.Max != 2 || s.Cut {
			t.Errorf("%q: got %+v, %v", separator, s, err)
		}
	}
}

// madeUp returns the summary, by way of its JSON, of results with these latencies.
func madeUp(t testing.TB, interval time.Duration, latencies []time.Duration) *Summary {
	t.Helper()
	tally := newTally(time.Unix(1800000000, 0), 0)
	for i, latency := range latencies {
		due := time.Duration(i) * interval
		tally.add(&outcome{ticket: ticket{due: due, ready: due}, sent: due, done: due + latency, success: true})
	}
	data, err := json.Marshal(tally.summary(time.Duration(len(latencies)) * interval))
	s := new(Summary)
	if err != nil || json.Unmarshal(data, s) != nil {
		t.Fatalf("no round trip through %s: %v", data, err)
	}
	return s
}

func TestMergedPercentilesAreThoseOfThePool(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var m Merger
	var pool []time.Duration
	for part := range 10 {
		latencies := make([]time.Duration, 100+500*part)
		for i := range latencies {
			latencies[i] = time.Duration(rng.ExpFloat64() * 1e9 / float64(1+part*part*10))
		}
		if err := m.Add(madeUp(t, 10*time.Millisecond, latencies)); err != nil {
			t.Fatal(err)
		}
		pool = append(pool, latencies...)
	}
	slices.Sort(pool)
	s := m.Summary()
	for _, p := range []float64{50, 90, 99, 99.9, 100} {
		rank := int(p/100*float64(len(pool)) + 0.999)
		off := float64(s.LatencyAt(p))/float64(pool[rank-1]) - 1
		if off < 0 || off > 0.001 {
			t.Errorf("p%v is off by %.2f%%", p, 100*off)
		}
	}
	first := s.Series.Points[0]
	if int(s.Requests) != len(pool) || first.Requests != 1000 || s.DurationSeconds != 46 {
		t.Errorf("%d requests in %v s, %d in the first", s.Requests, s.DurationSeconds, first.Requests)
	}
	s.Requests++
	if new(Merger).Add(s) == nil {
		t.Error("a damaged summary is accepted")
	}
	if json.Unmarshal([]byte(`{"hdr":"HISTFAAAACl4"}`), new(Histogram)) == nil {
		t.Error("a damaged histogram is accepted")
	}
}

func TestASeriesStaysSmall(t *testing.T) {
	s := madeUp(t, time.Second, slices.Repeat([]time.Duration{time.Millisecond}, 20000)).Series
	p := s.Points[1]
	off := p.LatencyAt(99) - time.Millisecond
	if len(s.Points) > mostPoints || s.StepSeconds != 8 || p.Requests != 8 || off.Abs() > 30*time.Microsecond {
		t.Errorf("%d points of %d s, such as %+v", len(s.Points), s.StepSeconds, p)
	}
}

func FuzzResults(f *testing.F) {
	for _, newEncoder := range encoders {
		var file bytes.Buffer
		_ = newEncoder(&file)(&vegeta.Result{Timestamp: time.Unix(1, 0), Code: 200, Error: "a\nb"})
		f.Add(file.Bytes())
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, err := ReadResults(bytes.NewReader(data), "f"); err == nil && s.check() != nil {
			t.Errorf("%q gives a summary that is not whole", data)
		}
	})
}
