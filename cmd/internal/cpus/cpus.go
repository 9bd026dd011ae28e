// Package cpus lines up run folders from different machines.
//
// A [Comparison] is a grid: a [Row] for each kind of verification, and in it a [Cell]
// for each machine. One machine is the baseline, and each cell has its speed as a ratio
// to the baseline's. A machine's score is the geometric mean of its ratios, since that
// ranks the machines alike whichever is the baseline. Only rows that every machine has
// go into the means. A run under an emulator is listed, but has no figures.
package cpus

import "github.com/sigbench/sigbench/internal/machine"

// Version is the version of a Comparison's JSON.
const Version = 1

// The ways in which a machine is used.
const (
	OneCore  = "one core"
	Batch    = "one core, batch"
	AllCores = "all cores"
)

// Modes lists them in order.
var Modes = []string{OneCore, Batch, AllCores}

// A Comparison is machines side by side.
type Comparison struct {
	Version  int       `json:"version"`
	Baseline string    `json:"baseline,omitempty"`
	Machines []Machine `json:"machines"`
	Rows     []Row     `json:"rows"`
	Warnings []string  `json:"warnings"`
}

// A Machine is a run folder. An emulated one has no figures.
type Machine struct {
	Name string `json:"name"`
	machine.Machine
	Commit       string  `json:"commit"`
	GoVersion    string  `json:"go_version"`
	PricePerHour float64 `json:"price_per_hour,omitempty"`
	// Geomean is the speed against the baseline in each mode, over the rows that
	// every ranked machine has. PerDollar is the same mean, on all cores.
	Geomean   map[string]float64 `json:"geomean,omitempty"`
	PerDollar float64            `json:"verifications_per_dollar,omitempty"`
}

// A Row is one kind of verification, with a cell for each machine that has it.
type Row struct {
	Scheme string          `json:"scheme"`
	Case   string          `json:"case"`
	Mode   string          `json:"mode"`
	Cells  map[string]Cell `json:"machines"`
}

// A Cell is a machine's speed, and its ratio to the baseline's: above 1 is faster.
type Cell struct {
	PerSecond float64 `json:"verifications_per_second"`
	Ratio     float64 `json:"ratio,omitempty"`
	Low       float64 `json:"low,omitempty"`
	High      float64 `json:"high,omitempty"`
	PerDollar float64 `json:"verifications_per_dollar,omitempty"`

	seconds []float64
}

// Ranked returns the machines that have figures.
func (c *Comparison) Ranked() []Machine {
	var ranked []Machine
	for _, m := range c.Machines {
		if m.Emulator == "" {
			ranked = append(ranked, m)
		}
	}
	return ranked
}
