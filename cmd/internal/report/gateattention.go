package report

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/bench/gate"
	"github.com/sigbench/sigbench/cmd/internal/curl"
	"github.com/sigbench/sigbench/internal/benchdata"
)

func (g *Gate) showSlower(d *Document, r room) {
	if len(g.slower) == 0 {
		return
	}
	d.subheading("Slower")
	showSome(d, g.slower, r.slower, r, func(b gated) {
		var lines []string
		for _, row := range b {
			lines = append(lines, slowerLines(row, r)...)
		}
		d.item(r.name(b[0].Name)+" in "+r.name(b[0].Package), lines...)
	})
	rows := slices.Concat(g.slower...)
	first := slices.IndexFunc(rows, func(row compare.Row) bool { return row.Profile != "" })
	if first < 0 {
		return
	}
	path := filepath.Join(g.folder, rows[first].Profile)
	d.say("To see where two profiles differ:")
	d.verbatim(fmt.Sprintf("go tool pprof -top -lines -diff_base \\\n  %s \\\n  %s",
		curl.Word(path+".old.pprof"), curl.Word(path+".new.pprof")))
}

func slowerLines(row compare.Row, r room) []string {
	lines := []string{figures(row)}
	if row.Verdict != compare.Slower {
		return []string{lines[0] + ", " + string(row.Verdict)}
	}
	if row.Control != nil {
		lines[0] += "; control " + controlCell(row)
	}
	if row.Why != "" {
		lines = append(lines, r.message(methodNote(row)))
	}
	for _, cause := range causesOf(row) {
		lines = append(lines, fmt.Sprintf("%4.0f%% in %s%s",
			100*cause.Share, r.name(shortFunction(cause.Function)), r.name(place(cause))))
	}
	if row.Profile == "" {
		return lines
	}
	if len(causesOf(row)) == 0 {
		lines = append(lines, "no function stands out")
	}
	return append(lines, "profiles: "+r.name(row.Profile)+".{old,new}.pprof")
}

// figures gives a row's change in a line.
func figures(row compare.Row) string {
	return fmt.Sprintf("%s → %s: %s", inUnit(row.Old, row.Unit), withUnit(row.New, row.Unit), changeCell(row))
}

func withUnit(v float64, unit string) string {
	if unit == benchdata.Seconds { // which inUnit names
		return inUnit(v, unit)
	}
	return inUnit(v, unit) + " " + unit
}

// shortFunction drops the path of a function's package, which its file tells.
func shortFunction(function string) string {
	beforeTypes, _, _ := strings.Cut(function, "[")
	return function[strings.LastIndex(beforeTypes, "/")+1:]
}

func place(cause compare.Cause) string {
	if cause.File == "" {
		return ""
	}
	return fmt.Sprintf(" at %s:%d", cause.File, cause.Line)
}

func (g *Gate) showFailures(d *Document, r room) {
	if len(g.result.Failures) == 0 {
		return
	}
	d.subheading("Failed to run; --skip leaves a benchmark out")
	showSome(d, g.result.Failures, r.attention, r, func(f gate.Failure) {
		what := "The package " + r.name(f.Package)
		if f.Name != "" {
			what = r.name(f.Name) + " in " + r.name(f.Package)
		}
		d.item(what + ", in the " + f.Side)
		d.verbatim(r.message(f.Message))
	})
}

func (g *Gate) showInconclusive(d *Document, r room) {
	if len(g.inconclusive) == 0 {
		return
	}
	d.subheading("Inconclusive")
	showMeasured(d, g.inconclusive, r.attention, r)
}

func (g *Gate) showUnmeasured(d *Document, r room) {
	if len(g.result.Unmeasured) == 0 {
		return
	}
	d.subheading("Not measured, as " + g.stopper() + " came first")
	showNames(d, g.result.Unmeasured, r.attention, r)
}
