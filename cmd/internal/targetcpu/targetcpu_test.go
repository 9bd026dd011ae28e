package targetcpu

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/loadgen"
)

func TestPagesOfOtherServers(t *testing.T) {
	for page, want := range map[string]float64{
		"# TYPE process_cpu_seconds_total counter\nprocess_cpu_seconds_total 1.5\n# EOF":                    1.5,
		"broken{ line\r\nprocess_cpu_seconds_total 2e1 1800000000000\r\n":                                   20,
		`process_cpu_seconds_total{w="} 9\""} 1` + "\n" + `process_cpu_seconds_total{w="2",} 2`:             3,
		"sigbench_cpu_seconds_total 4\nprocess_cpu_seconds_total_created 9\nmy_process_cpu_seconds_total 9": 4,
		"process_cpu_seconds_total NaN": 0,
		"<html>":                        0,
	} {
		if got, err := cpuSecondsIn(strings.NewReader(page)); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: %v, %v", page, got, err)
		}
	}
}

func TestAClockInDoubtGivesNoFigure(t *testing.T) {
	for _, c := range []struct {
		after   float64
		err     error
		warning string
	}{
		{after: 7.5},
		{after: 5, warning: "has not moved"},
		{after: 1, warning: "restarted"},
		{err: errors.New("gone"), warning: "gone"},
	} {
		now, errNow := 5.0, error(nil)
		var warning string
		m := Meter{
			Clock: func(context.Context) (float64, error) { return now, errNow },
			Warn:  func(text string) { warning = text },
		}
		s, err := m.Around(t.Context(), func() (*loadgen.Summary, error) {
			now, errNow = c.after, c.err
			return new(loadgen.Summary), nil
		})
		hasFigure := s.TargetCPUSeconds != nil && *s.TargetCPUSeconds == 2.5
		if err != nil || hasFigure != (c.warning == "") || !strings.Contains(warning, c.warning) {
			t.Errorf("%+v: %v, %q, %v", c, s.TargetCPUSeconds, warning, err)
		}
	}
}
