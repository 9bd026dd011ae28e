package targetcpu

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"time"
)

const (
	// scrapeTimeout allows for a target that is still working off a backlog.
	scrapeTimeout = 30 * time.Second
	// largestPage and longestLine are beyond any that Prometheus would be asked to take.
	largestPage = 256 << 20
	longestLine = 1 << 20
)

// OfMetrics returns the clock of a page in Prometheus' or OpenMetrics' text format.
// No error quotes the URL, which may hold a password.
func OfMetrics(address string, config *tls.Config) (Clock, error) {
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return nil, errors.New("it must be a URL such as http://127.0.0.1:9090/metrics")
	}
	client := &http.Client{
		Timeout:   scrapeTimeout,
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: config.Clone()},
	}
	return func(ctx context.Context) (float64, error) { return scrape(ctx, client, address) }, nil
}

func scrape(ctx context.Context, client *http.Client, address string) (float64, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return 0, errors.Unwrap(err)
	}
	request.Header.Set("Accept", "text/plain")
	response, err := client.Do(request)
	if err != nil {
		return 0, errors.Unwrap(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return 0, fmt.Errorf("the page has the status %d", response.StatusCode)
	}
	return cpuSecondsIn(io.LimitReader(response.Body, largestPage))
}

// cpuSample matches the usual metric, and that of sigbench serve. Only these lines are
// read, since a strict parser would refuse a page for a fault in any other.
var cpuSample = regexp.MustCompile(
	`^\s*(process|sigbench)_cpu_seconds_total\s*(?:\{(?:[^"}]|"(?:[^"\\]|\\.)*")*\}\s*|\s)(\S+)`)

// cpuSecondsIn adds up the series, as a server may have one for each worker.
func cpuSecondsIn(page io.Reader) (float64, error) {
	sums := map[string]float64{}
	lines := bufio.NewScanner(page)
	lines.Buffer(nil, longestLine)
	for lines.Scan() {
		m := cpuSample.FindSubmatch(lines.Bytes())
		if m == nil {
			continue
		}
		seconds, err := strconv.ParseFloat(string(m[2]), 64)
		if err != nil || math.IsNaN(seconds) || math.IsInf(seconds, 0) {
			return 0, errors.New("the page's CPU time is no number")
		}
		sums[string(m[1])] += seconds
	}
	if lines.Err() != nil {
		return 0, lines.Err()
	}
	for _, owner := range []string{"process", "sigbench"} {
		if seconds, found := sums[owner]; found {
			return seconds, nil
		}
	}
	return 0, errors.New("the page has no process_cpu_seconds_total")
}
