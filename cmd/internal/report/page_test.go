package report

import (
	"bytes"
	"regexp"
	"strings"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/bench/history"
	"github.com/sigbench/sigbench/cmd/internal/cpus"
	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/loadgen"
)

const hostile = `"><script>alert(1)</script>`

func render(t *testing.T, d *Document) (page string, headings []string) {
	t.Helper()
	html, err := d.HTML()
	if err != nil {
		t.Fatal(err)
	}
	// html/template writes ZgotmplZ in place of a value that it finds unsafe.
	for _, bad := range []string{"<script", "NaN", "ZgotmplZ"} {
		if bytes.Contains(html, []byte(bad)) {
			t.Errorf("the page holds %s", bad)
		}
	}
	const largestPage = 3 << 20
	if len(html) > largestPage {
		t.Errorf("the page has %d bytes", len(html))
	}
	for _, m := range regexp.MustCompile(`<h2>(.*)</h2>`).FindAllSubmatch(html, -1) {
		headings = append(headings, string(m[1]))
	}
	return string(html), headings
}

func TestAPageOfResultsHasOnlyItsOwnSections(t *testing.T) {
	var file bytes.Buffer
	encode := vegeta.NewEncoder(&file)
	for i := range int64(50000) { // fourteen hours
		r := vegeta.Result{
			Attack:    hostile,
			Timestamp: time.Unix(1800000000+i, 0),
			Latency:   time.Duration(1+i%977) * time.Millisecond,
			Code:      200,
		}
		if i%9 == 0 {
			r.Code = 0
			r.Error = `Get "http://h/?sig=5ec2e7": bad Location "/next?sig=5ec2e7" ` + hostile
		}
		if err := encode(&r); err != nil {
			t.Fatal(err)
		}
	}
	s, err := loadgen.ReadResults(&file, "f")
	if err != nil {
		t.Fatal(err)
	}
	page, headings := render(t, Page(Material{Attacks: []*loadgen.Summary{s}}))
	if got := strings.Join(headings, "|"); got != "Errors|Latency by percentile|Latency and rate over time" {
		t.Errorf("the sections are %s", got)
	}
	if strings.Contains(page, "5ec2e7") {
		t.Error("the page shows a signature")
	}
	if !strings.Contains(page, "50,000 requests at 1.00 a second") {
		t.Error("the page lacks its answer")
	}
	if !strings.Contains(page, "&lt;script&gt;") {
		t.Error("the page lacks the attack's name")
	}
}

func TestAPageOfARun(t *testing.T) {
	run, err := runs.Open("../../../internal/runfolder/testdata/v1")
	if err != nil {
		t.Fatal(err)
	}
	run.Manifest.CPU = hostile
	series := history.Series{
		Name:    hostile,
		Machine: hostile,
		Unit:    "sec/op",
		Points:  []history.Point{{Value: 1}, {Commit: hostile, Value: 2}},
		Shifts:  []history.Shift{{Commit: hostile, From: 1, To: 2}},
	}
	material := Material{Runs: []*runs.Run{run}, History: []history.Series{series}}
	_, headings := render(t, Page(material))
	const want = "Cost of a request|Hashing by message size|Scaling over cores|" +
		"Latency by percentile|Latency and rate over time|Capacity|History|The machine"
	if got := strings.Join(headings, "|"); got != want {
		t.Errorf("the sections are %s", got)
	}
	other := *run
	other.Dir = "=" + strings.ReplaceAll(hostile, "/", "")
	c, err := cpus.Compare([]*runs.Run{run, &other}, "", map[string]float64{"v1": 1})
	if err != nil {
		t.Fatal(err)
	}
	render(t, CPUs(c))
	if strings.Contains(CPUs(c).Markdown(), "<script") {
		t.Error("a name is markup")
	}
	if strings.Contains(CPUsCSV(c), "\n\"=") {
		t.Error("a name is a formula")
	}
}
