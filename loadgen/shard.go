package loadgen

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Shard is one of Count attacks that share a schedule: it sends the requests
// whose place in the schedule is Index modulo Count. The zero value is the whole.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// MaxShards is the most that an attack can be cut into.
const MaxShards = 100_000

func (s Shard) valid() bool { return s.Index >= 0 && s.Index < s.Count && s.Count <= MaxShards }

// take keeps the shard's part of a schedule.
func (s Shard) take(whole schedule) schedule {
	skip := s.Index
	return func() (due time.Duration, ok bool) {
		for ok = true; ok && skip >= 0; skip-- {
			due, ok = whole()
		}
		skip = s.Count - 1
		return due, ok
	}
}

// A ShardReport is how one shard went.
type ShardReport struct {
	Shard
	Start       time.Time `json:"start"`
	LateSeconds float64   `json:"late_seconds,omitempty"`
	Interrupted bool      `json:"interrupted,omitempty"`
	Saturated   bool      `json:"saturated,omitempty"`
	// ClockOffset is how far the shard's clock was ahead of the coordinator's,
	// in seconds, if a coordinator could tell.
	ClockOffset *float64 `json:"clock_offset_seconds,omitempty"`
}

// tolerance is how far apart shards may start and still count as one load.
const tolerance = 100 * time.Millisecond

// awaitStart returns the start on this process's monotonic clock, and how long
// ago it was if it has been missed.
func (a *Attack) awaitStart(ctx context.Context) (began time.Time, late time.Duration, err error) {
	if a.StartAt.IsZero() {
		return time.Now(), 0, nil
	}
	const early = 20 * time.Millisecond // the dispatcher's timer is finer
	select {
	case <-time.After(time.Until(a.StartAt) - early):
	case <-ctx.Done():
		return began, 0, ctx.Err()
	}
	now := time.Now()
	if late = now.Sub(a.StartAt.Round(0)); late > time.Hour || late > time.Minute && a.Duration == 0 {
		return began, 0, fmt.Errorf("the start time was %v ago; check its date and zone", late.Round(time.Second))
	} else if late < tolerance {
		return now.Add(-late), 0, nil
	}
	return now.Add(-late), late, nil
}

// nameShards lists shards in a few words.
func nameShards(indexes []int) string {
	var names []string
	for _, i := range indexes[:min(len(indexes), 20)] {
		names = append(names, strconv.Itoa(i))
	}
	if len(indexes) == 1 {
		return "shard " + names[0]
	} else if more := len(indexes) - len(names); more > 0 {
		names = append(names, fmt.Sprint("and ", more, " more"))
	}
	return "shards " + strings.Join(names, ", ")
}

// shardProblems names each shard that keeps a merged attack from being the load
// that was meant. With whole unset, the other shards are not expected.
func shardProblems(shards []ShardReport, whole bool) (problems []string) {
	if len(shards) == 0 {
		return nil
	}
	note := func(what string, indexes []int) {
		if slices.Sort(indexes); len(indexes) > 0 {
			problems = append(problems, what+": "+nameShards(slices.Compact(indexes)))
		}
	}
	where := func(is func(ShardReport) bool) (indexes []int) {
		for _, s := range shards {
			if is(s) {
				indexes = append(indexes, s.Index)
			}
		}
		return indexes
	}
	count := slices.MaxFunc(shards, func(a, b ShardReport) int { return a.Count - b.Count }).Count
	seen, missing := make([]int, count), []int(nil)
	note("repeated, and counted once", where(func(s ShardReport) bool {
		seen[s.Index]++
		return seen[s.Index] > 1
	}))
	for i, n := range seen {
		if n == 0 && whole {
			missing = append(missing, i)
		}
	}
	usual := slices.SortedFunc(slices.Values(shards), func(a, b ShardReport) int { return a.Start.Compare(b.Start) })[(len(shards)-1)/2].Start
	note(fmt.Sprintf("missing (of %d)", count), missing)
	note(fmt.Sprintf("not one of %d, so from another attack", count), where(func(s ShardReport) bool { return s.Count != count }))
	note("late to start", where(func(s ShardReport) bool { return s.LateSeconds > 0 || s.Start.Sub(usual) > tolerance }))
	note("started before the others", where(func(s ShardReport) bool { return usual.Sub(s.Start) > tolerance }))
	note("stopped early", where(func(s ShardReport) bool { return s.Interrupted && whole }))
	note("saturated", where(func(s ShardReport) bool { return s.Saturated }))
	if skew, behind, ahead := clockSkew(shards); skew > tolerance {
		problems = append(problems, fmt.Sprintf("clock skew: shard %d is %v ahead of shard %d", ahead, skew.Round(time.Millisecond), behind))
	}
	return problems
}

func clockSkew(shards []ShardReport) (skew time.Duration, behind, ahead int) {
	known := slices.DeleteFunc(slices.Clone(shards), func(s ShardReport) bool { return s.ClockOffset == nil })
	if len(known) < 2 {
		return 0, 0, 0
	}
	slices.SortFunc(known, func(a, b ShardReport) int { return cmp.Compare(*a.ClockOffset, *b.ClockOffset) })
	first, last := known[0], known[len(known)-1]
	return time.Duration((*last.ClockOffset - *first.ClockOffset) * float64(time.Second)), first.Index, last.Index
}

// ClockSkew returns how far apart the clocks of the shards were, or zero if that
// is not known.
func (s *Summary) ClockSkew() time.Duration {
	skew, _, _ := clockSkew(s.Shards)
	return skew
}
