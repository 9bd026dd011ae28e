// Package fleet runs attacks and benchmarks on many machines. Slurm or Kubernetes
// places and supervises the workers; a worker is sigbench itself, which takes
// orders and prints its results in its output.
package fleet

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/cmd/internal/dialing"
	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/credential"
	"github.com/sigbench/sigbench/loadgen"
)

// An Order is one piece of work for every worker. It holds nothing secret.
type Order struct {
	Step    int `json:"step"`
	Workers int `json:"workers"`
	// An attack. Its end is the deadline that a worker keeps on its own.
	Freq     int           `json:"freq,omitempty"`
	Per      time.Duration `json:"per,omitempty"`
	Duration time.Duration `json:"duration,omitempty"`
	StartAt  time.Time     `json:"start_at,omitzero"`
	// Or else a run.
	Run   bool     `json:"run,omitempty"`
	Quick bool     `json:"quick,omitempty"`
	ISAs  []string `json:"isas,omitempty"`
}

// longestRun ends a run that hangs.
const longestRun = 30 * time.Minute

// length is the longest that the order can take once it has started.
func (o Order) length(b *Brief) time.Duration {
	if o.Run {
		return longestRun
	}
	return o.Duration + max(b.Timeout, vegeta.DefaultTimeout) + 15*time.Second
}

// A Brief is what workers need to know about an attack. Targets and headers can
// hold credentials as well as keys can, so all of it is treated as secret.
type Brief struct {
	Name                string
	Targets             []vegeta.Target
	Scheme              string
	Keys                credential.Set
	Allow               core.Switch
	Invalid             float64
	Engine              loadgen.Engine
	Workers, MaxWorkers int
	Timeout             time.Duration
	Client              loadgen.Client
	Dialing             dialing.Settings
}

// NewBrief describes a, whose keys and dialing are given as they were read.
func NewBrief(a *loadgen.Attack, keys credential.Set, d dialing.Settings) *Brief {
	b := &Brief{a.Name, a.Targets.List(), a.Scheme.String(), keys, a.Allow, a.Invalid, a.Engine, a.Workers, a.MaxWorkers, a.Timeout, a.Client, d}
	b.Client.MaxBody = 0
	return b
}

func (b *Brief) attack(o Order, index int) (a *loadgen.Attack, err error) {
	if o.Duration <= 0 {
		return nil, errors.New("an order needs a duration")
	}
	a = &loadgen.Attack{
		Name: b.Name, Keys: b.Keys.Prepared(), Allow: b.Allow, Invalid: b.Invalid, Engine: b.Engine,
		Workers: b.Workers, MaxWorkers: b.MaxWorkers, Timeout: b.Timeout, Client: b.Client,
		Pacer: vegeta.Rate{Freq: o.Freq, Per: o.Per}, Duration: o.Duration, StartAt: o.StartAt, Shard: loadgen.Shard{Index: index, Count: o.Workers},
	}
	var errs [3]error
	a.Scheme, errs[0] = core.ParseScheme(b.Scheme)
	a.Targets, errs[1] = loadgen.NewTargets(b.Targets...)
	errs[2] = b.Dialing.Apply(&a.Client)
	return a, errors.Join(errs[:]...)
}

// A result is what a worker made of an order.
type result struct {
	Node    string            `json:"node"`
	Error   string            `json:"error,omitempty"`
	Summary *loadgen.Summary  `json:"summary,omitempty"`
	Files   map[string][]byte `json:"files,omitempty"` // of a run folder
	Wrong   bool              `json:"wrong,omitempty"` // the run's target gave a wrong answer
}

// pack makes one word of a value: JSON, gzip, base64.
func pack[T any](value T) (string, error) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	err := errors.Join(json.NewEncoder(w).Encode(value), w.Close())
	return base64.StdEncoding.EncodeToString(packed.Bytes()), err
}

// compressedSize is the size of a packed word before base64.
func compressedSize(word string) int {
	return base64.RawStdEncoding.DecodedLen(len(strings.TrimRight(word, "=")))
}

// errTooLarge refuses a packed brief that is over a scheduler's limit, in compressed bytes.
func errTooLarge(word, scheduler string, limit int) error {
	const kib = 1 << 10
	return fmt.Errorf("the targets, bodies and keys come to %d KiB compressed, and the limit on %s is %d KiB",
		(compressedSize(word)+kib-1)/kib, scheduler, limit/kib)
}

const largestUnpacked = 1 << 30

// unpack reads to the end, where gzip's checksum is. Its error never quotes the
// text, which may be secret.
func unpack[T any](word string, into *T) error {
	r, err := gzip.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(word)))
	var data []byte
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(r, largestUnpacked))
	}
	if err != nil || json.Unmarshal(data, into) != nil {
		return errors.New("a message between worker and coordinator is damaged")
	}
	return nil
}
