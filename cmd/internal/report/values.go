package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"golang.org/x/perf/benchunit"

	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/machine"
	"github.com/sigbench/sigbench/internal/table"
)

// absent fills the cell of something that was not measured.
const absent = "-"

const microsPerSecond = 1e6

// orAbsent writes a value for which zero means that there is none.
func orAbsent(v float64, format func(float64) string) string {
	if v == 0 {
		return absent
	}
	return format(v)
}

// withInterval writes the median of some seconds and its 95 % interval as benchstat does.
func withInterval(seconds []float64) string {
	if len(seconds) == 0 {
		return absent
	}
	s := benchdata.Summarize(seconds)
	return fmt.Sprintf("%s ±%3s", table.Seconds(s.Center), s.PctRangeString())
}

// inUnit writes a value of a benchmark unit.
func inUnit(v float64, unit string) string {
	const abbreviateFrom = 1e6 // a smaller whole number is short enough to give in full
	quantity := strings.TrimSuffix(unit, "/op")
	isTime := unit == benchdata.Seconds || strings.HasSuffix(quantity, "-sec")
	switch {
	case isTime && v >= 0:
		return table.Seconds(v)
	case unit == "success":
		return table.Share(v)
	case v == math.Trunc(v) && math.Abs(v) < abbreviateFrom:
		return table.Count(int(v))
	}
	return benchunit.Scale(v, benchunit.ClassOf(unit))
}

func signedPercent(fraction float64) string { return fmt.Sprintf("%+.2f%%", 100*fraction) }

func asFactor(ratio float64) string { return fmt.Sprintf("%.2f×", ratio) }

func inFull(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// counted writes "1 thing" or "2 things".
func counted(n uint64, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return table.Count(n) + " " + thing + "s"
}

// shortCommit abbreviates a hash, and leaves any other label of a commit as it is.
func shortCommit(commit string) string {
	const sha1Digits, sha256Digits, shown = 40, 64, 12
	hash := strings.TrimSuffix(commit, "-dirty")
	if len(hash) == sha1Digits || len(hash) == sha256Digits {
		return hash[:shown] + commit[len(hash):]
	}
	return commit
}

func coresOf(m machine.Machine) string {
	if m.CPUQuota > 0 {
		return fmt.Sprintf("%d (quota %.3g)", m.Cores, m.CPUQuota)
	}
	return strconv.Itoa(m.Cores)
}
