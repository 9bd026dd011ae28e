package integration

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

func browser(t *testing.T) context.Context {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.WSURLReadTimeout(time.Minute))
	ctx, stop := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	return ctx
}

// unitFactors bring a time to the summary's milliseconds, and leave a bare number alone.
var unitFactors = map[string]float64{"": 1, "ms": 1, "µs": 1e-3, "s": 1e3}

// figure reads the number, and the unit if any, that pattern's groups find.
func figure(t *testing.T, text, pattern string) float64 {
	t.Helper()
	m := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if m == nil {
		t.Fatalf("the page has nothing like %s", pattern)
	}
	v, _ := strconv.ParseFloat(strings.ReplaceAll(m[1], ",", ""), 64)
	return v * unitFactors[m[2]]
}

// A watcher notes what a self-contained page must not do: fetch, log or throw.
type watcher struct {
	url string // of the page itself

	mu      sync.Mutex
	loads   int
	trouble []string
}

func (w *watcher) hear(event any) {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if e.Request.URL == w.url {
			w.loads++
		} else if !strings.HasPrefix(e.Request.URL, "data:") {
			w.trouble = append(w.trouble, "a request for "+e.Request.URL)
		}
	case *log.EventEntryAdded:
		w.trouble = append(w.trouble, e.Entry.Text)
	case *runtime.EventConsoleAPICalled, *runtime.EventExceptionThrown:
		w.trouble = append(w.trouble, fmt.Sprintf("%+v", e))
	}
}

func (w *watcher) check(t *testing.T) {
	t.Helper()
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.trouble) > 0 || w.loads == 0 {
		t.Errorf("the browser reports %d loads of the page, and %q", w.loads, w.trouble)
	}
}

// A layout is what measureLayout returns.
type layout struct {
	Opening  string `json:"opening"`
	Unfolded int    `json:"unfolded"` // dense tables
	Text     string `json:"text"`
	Overflow int    `json:"overflow"`
	Charts   int    `json:"charts"`
}

const measureLayout = `({
	opening: [...document.body.children].slice(1, 3).map(e => e.className + e.querySelectorAll("svg").length).join(),
	unfolded: [...document.querySelectorAll("table")].filter(e => e.checkVisibility() && e.rows.length > 13).length,
	text: (document.querySelectorAll("details").forEach(e => e.open = true), document.body.innerText),
	overflow: document.documentElement.scrollWidth - innerWidth,
	charts: [...document.querySelectorAll("svg")].filter(e => e.getBoundingClientRect().height > 150).length,
})`

func TestTheReportInABrowser(t *testing.T) {
	const (
		desktop, phone = 1280, 360 // widths in pixels
		fewestCharts   = 10        // of a whole run
	)
	run := setting(t, "SIGBENCH_RUN")
	ctx := browser(t)
	w := &watcher{url: "file://" + filepath.Join(run, "report.html")}
	if err := chromedp.Listen(ctx, w.hear); err != nil {
		t.Fatal(err)
	}
	var text string
	for _, width := range []int64{desktop, phone} {
		errLoad := chromedp.Do(ctx, chromedp.EmulateViewport(width, 800), chromedp.Navigate(w.url))
		page, errMeasure := chromedp.Run(ctx, chromedp.Evaluate[layout](measureLayout))
		err := errors.Join(errLoad, errMeasure)
		if err != nil || page.Overflow > 0 || page.Charts < fewestCharts {
			t.Errorf("at %d px: %v, %d px too wide, %d charts", width, err, page.Overflow, page.Charts)
		}
		if page.Opening != "lead0,figures1" || page.Unfolded > 0 {
			t.Errorf("the page opens with %s, and shows %d dense tables", page.Opening, page.Unfolded)
		}
		text = page.Text
	}
	w.check(t)
	checkFigures(t, text, run)
}

// checkFigures holds the text of a run's page against its summaries.
func checkFigures(t *testing.T, text, run string) {
	t.Helper()
	const rounding = 0.006 // the page gives three digits
	const row = `suprsend: latency \(from due\)\t`
	attack := readSummary(t, filepath.Join(run, "attack-suprsend.json"))
	capacity := readSummary(t, filepath.Join(run, "capacity.json"))
	for pattern, want := range map[string]float64{
		`(?m)^suprsend\t([\d,]+)()\t[\d,]+\t[\d.]+%`:    float64(attack.Requests),
		row + `([\d.]+) (\S+)`:                          attack.Latency.P50,
		row + `[^\t]+\t[^\t]+\t([\d.]+) (\S+)`:          attack.Latency.P99,
		`takes (?:at least )?([\d,.]+)() canonical req`: capacity.Capacity,
	} {
		if got := figure(t, text, pattern); math.Abs(got/want-1) > rounding {
			t.Errorf("%s: the page says %v, the summary %v", pattern, got, want)
		}
	}
}
