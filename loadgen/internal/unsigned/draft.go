package unsigned

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen/internal/template"
)

// A Draft is a target as its user has written it. It has the fields of loadgen.Target.
type Draft struct {
	vegeta.Target
	Name   string
	Weight float64
}

// Settle is NewTarget for a target that may have a name, a weight and placeholders.
func (d Draft) Settle(source string, isTemplate bool) (t *Target, err error) {
	if d.Weight != 0 && !isWeight(d.Weight) {
		return nil, errWeight
	}
	if isTemplate {
		t, err = newTemplate(d.Target, source)
	} else {
		t, err = newLiteral(d.Target, source)
	}
	if err != nil {
		return nil, err
	}
	t.Name = d.Name
	t.Weight = d.Weight
	t.Route = cmp.Or(d.Name, t.Route)
	return t, nil
}

// LeastWeight and mostWeight let the weights of a million targets add up as whole numbers.
const LeastWeight, mostWeight = 1e-4, 1e9

var errWeight = errors.New("the weight must be a number from 0.0001 to 1000000000")

func isWeight(w float64) bool { return w >= LeastWeight && w <= mostWeight }

// fixedHeaders say where a request goes, and how it ends.
var fixedHeaders = []string{"Host", "Connection", "Transfer-Encoding"}

func hasPlaceholder(text string) bool { return strings.Contains(text, "{{") }

// placeholder matches the start of one that templates know.
var placeholder = regexp.MustCompile(`\{\{ ?(?:(?:seq|uuid|unix) ?\}\}|int:|data\.)`)

// newLiteral takes braces for text, but says so if they do not look it.
func newLiteral(raw vegeta.Target, source string) (*Target, error) {
	t, err := NewTarget(raw, source)
	if err != nil {
		return nil, err
	}
	isInHeader := func(h core.Header) bool { return placeholder.Match(h.Value) }
	const searched = 4 << 10 // of a body, which a million targets may share
	startOfBody := raw.Body[:min(len(raw.Body), searched)]
	if placeholder.MatchString(raw.URL) || placeholder.Match(startOfBody) ||
		slices.ContainsFunc(t.View.Headers, isInHeader) {
		t.note("has what looks like a placeholder; without --template it is sent as it is")
	}
	return t, nil
}

func newTemplate(raw vegeta.Target, source string) (*Target, error) {
	for name, values := range raw.Header {
		if slices.Contains(fixedHeaders, spelling(name)) && slices.ContainsFunc(values, hasPlaceholder) {
			return nil, fmt.Errorf("the %s header cannot have a placeholder", spelling(name))
		}
	}
	u, err := template.ParseURL(raw.URL)
	if err != nil {
		return nil, fmt.Errorf("the URL: %w", err)
	}
	raw.URL = u.Masked
	t, err := NewTarget(raw, source)
	if err != nil {
		return nil, err
	}
	t.URL = u.Unmask(t.URL)
	t.Route = u.Unmask(t.Route)
	t.Template, err = template.Parse(&t.View, u)
	return t, err
}
