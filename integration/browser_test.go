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
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.WSURLReadTimeout(time.Minute))
	ctx, stop := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	return ctx
}

// figure reads the number, and the unit if any, that pattern's groups find.
func figure(t *testing.T, text, pattern string) float64 {
	t.Helper()
	m := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if m == nil {
		t.Fatalf("the page has nothing like %s", pattern)
	}
	v, _ := strconv.ParseFloat(strings.ReplaceAll(m[1], ",", ""), 64)
	return v * map[string]float64{"": 1, "ms": 1, "µs": 1e-3, "s": 1e3}[m[2]]
}

func TestTheReportInABrowser(t *testing.T) {
	run, ctx := setting(t, "SIGBENCH_RUN"), browser(t)
	url := "file://" + filepath.Join(run, "report.html")
	var mu sync.Mutex
	var trouble []string
	loads := 0
	err := chromedp.Listen(ctx, func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if e.Request.URL == url {
				loads++
			} else if !strings.HasPrefix(e.Request.URL, "data:") {
				trouble = append(trouble, "a request for "+e.Request.URL)
			}
		case *log.EventEntryAdded:
			trouble = append(trouble, e.Entry.Text)
		case *runtime.EventConsoleAPICalled, *runtime.EventExceptionThrown:
			trouble = append(trouble, fmt.Sprintf("%+v", e))
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	var text string
	for _, width := range []int64{1280, 360} {
		errLoad := chromedp.Do(ctx, chromedp.EmulateViewport(width, 800), chromedp.Navigate(url))
		page, err := chromedp.Run(ctx, chromedp.Evaluate[struct {
			Text     string `json:"text"`
			Overflow int    `json:"overflow"`
			Charts   int    `json:"charts"`
		}](`({
			text: document.body.innerText,
			overflow: document.documentElement.scrollWidth - innerWidth,
			charts: [...document.querySelectorAll("svg")].filter(e => e.getBoundingClientRect().height > 150).length,
		})`))
		text = page.Text
		if err = errors.Join(errLoad, err); err != nil || page.Overflow > 0 || page.Charts < 10 {
			t.Errorf("at %d px: %v, %d px too wide, %d charts", width, err, page.Overflow, page.Charts)
		}
	}
	mu.Lock()
	defer mu.Unlock()
	if len(trouble) > 0 || loads == 0 {
		t.Errorf("the browser reports %d loads of the page, and %q", loads, trouble)
	}
	attack, capacity := readSummary(t, filepath.Join(run, "attack-suprsend.json")), readSummary(t, filepath.Join(run, "capacity.json"))
	const row = `suprsend: latency \(from due\)\t`
	for pattern, want := range map[string]float64{
		`(?m)^suprsend\t([\d,]+)()\t[\d,]+\t[\d.]+%`:    float64(attack.Requests),
		row + `([\d.]+) (\S+)`:                          attack.Latency.P50,
		row + `[^\t]+\t[^\t]+\t([\d.]+) (\S+)`:          attack.Latency.P99,
		`takes (?:at least )?([\d,.]+)() canonical req`: capacity.Capacity,
	} {
		if got := figure(t, text, pattern); math.Abs(got/want-1) > 0.006 {
			t.Errorf("%s: the page says %v, the summary %v", pattern, got, want)
		}
	}
}
