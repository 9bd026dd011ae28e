package child

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
)

// Usage is what a target has done, by its own metrics.
type Usage struct {
	CPUSeconds     float64
	Valid, Refused float64
	VerifySeconds  float64 // of wall time inside the verifier
	Batches        float64
}

// Requests returns how many were answered.
func (u Usage) Requests() float64 { return u.Valid + u.Refused }

// Since returns the usage after an earlier reading.
func (u Usage) Since(before Usage) Usage {
	return Usage{
		CPUSeconds:    u.CPUSeconds - before.CPUSeconds,
		Valid:         u.Valid - before.Valid,
		Refused:       u.Refused - before.Refused,
		VerifySeconds: u.VerifySeconds - before.VerifySeconds,
		Batches:       u.Batches - before.Batches,
	}
}

// metricsTimeout allows for a target that is still working off a backlog.
const metricsTimeout = 30 * time.Second

// Usage reads the target's metrics.
func (t *Target) Usage(ctx context.Context) (u Usage, err error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, t.AdminURL+"/metrics", nil)
	if err != nil {
		return u, err
	}
	client := http.Client{Timeout: metricsTimeout}
	resp, err := client.Do(req)
	if err != nil {
		return u, fmt.Errorf("reading the target's metrics: %w", err)
	}
	defer resp.Body.Close()
	return parseUsage(resp.Body)
}

func parseUsage(metrics io.Reader) (u Usage, err error) {
	parser := expfmt.NewTextParser(model.UTF8Validation)
	families, err := parser.TextToMetricFamilies(metrics)
	for _, m := range families["sigbench_cpu_seconds_total"].GetMetric() {
		u.CPUSeconds += m.GetCounter().GetValue()
	}
	for _, m := range families["sigbench_verify_seconds"].GetMetric() {
		u.VerifySeconds += m.GetHistogram().GetSampleSum()
	}
	for _, m := range families["sigbench_batch_size"].GetMetric() {
		u.Batches += float64(m.GetHistogram().GetSampleCount())
	}
	for _, m := range families["sigbench_verdicts_total"].GetMetric() {
		valid := false
		for _, label := range m.GetLabel() {
			valid = valid || label.GetValue() == "ok"
		}
		if valid {
			u.Valid += m.GetCounter().GetValue()
		} else {
			u.Refused += m.GetCounter().GetValue()
		}
	}
	return u, err
}
