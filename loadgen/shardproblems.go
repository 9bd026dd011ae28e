package loadgen

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A scope is how much of a sharded attack some reports are meant to cover.
type scope uint8

const (
	oneShard scope = iota // the others are not expected
	allShards
)

// shardProblems names each shard that keeps an attack from being the load that was meant.
func shardProblems(shards []ShardReport, meant scope) (problems []string) {
	if len(shards) == 0 {
		return nil
	}
	note := func(problem string, indexes []int) {
		if len(indexes) > 0 {
			problems = append(problems, problem+": "+nameShards(indexes))
		}
	}
	noteWhere := func(problem string, has func(ShardReport) bool) {
		note(problem, indexesWhere(shards, has))
	}
	count := slices.MaxFunc(shards, func(a, b ShardReport) int { return a.Count - b.Count }).Count
	repeated, missing := rollCall(shards, count)
	usual := medianStart(shards)

	note("repeated, and counted once", repeated)
	if meant == allShards {
		note(fmt.Sprintf("missing (of %d)", count), missing)
	}
	foreign := fmt.Sprintf("not one of %d, so from another attack", count)
	noteWhere(foreign, func(s ShardReport) bool { return s.Count != count })
	noteWhere("late to start", func(s ShardReport) bool {
		return s.LateSeconds > 0 || s.Start.Sub(usual) > tolerance
	})
	noteWhere("started before the others", func(s ShardReport) bool { return usual.Sub(s.Start) > tolerance })
	if meant == allShards {
		noteWhere("stopped early", func(s ShardReport) bool { return s.Interrupted })
	}
	noteWhere("saturated", func(s ShardReport) bool { return s.Saturated })
	if skew, behind, ahead := clockSkew(shards); skew > tolerance {
		problems = append(problems, fmt.Sprintf("clock skew: shard %d is %v ahead of shard %d",
			ahead, skew.Round(time.Millisecond), behind))
	}
	return problems
}

// indexesWhere returns each index once, in order.
func indexesWhere(shards []ShardReport, has func(ShardReport) bool) (indexes []int) {
	for _, s := range shards {
		if has(s) {
			indexes = append(indexes, s.Index)
		}
	}
	slices.Sort(indexes)
	return slices.Compact(indexes)
}

// rollCall finds the indexes below count that occur more than once, and those that never do.
func rollCall(shards []ShardReport, count int) (repeated, missing []int) {
	seen := make([]int, count)
	for _, s := range shards {
		seen[s.Index]++
	}
	for index, times := range seen {
		switch {
		case times == 0:
			missing = append(missing, index)
		case times > 1:
			repeated = append(repeated, index)
		}
	}
	return repeated, missing
}

func medianStart(shards []ShardReport) time.Time {
	starts := make([]time.Time, len(shards))
	for i, s := range shards {
		starts[i] = s.Start
	}
	slices.SortFunc(starts, time.Time.Compare)
	return starts[(len(starts)-1)/2]
}

// mostNamed keeps a problem to a line or so, however many shards have it.
const mostNamed = 20

// nameShards lists shards in a few words.
func nameShards(indexes []int) string {
	if len(indexes) == 1 {
		return fmt.Sprint("shard ", indexes[0])
	}
	var names []string
	for _, i := range indexes[:min(len(indexes), mostNamed)] {
		names = append(names, strconv.Itoa(i))
	}
	if more := len(indexes) - len(names); more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return "shards " + strings.Join(names, ", ")
}

// clockSkew returns the widest gap between two clocks, and the indexes of their shards.
func clockSkew(shards []ShardReport) (skew time.Duration, behind, ahead int) {
	known := slices.DeleteFunc(slices.Clone(shards), func(s ShardReport) bool { return s.ClockOffset == nil })
	if len(known) < 2 {
		return 0, 0, 0
	}
	slices.SortFunc(known, func(a, b ShardReport) int { return cmp.Compare(*a.ClockOffset, *b.ClockOffset) })
	first, last := known[0], known[len(known)-1]
	return fromSeconds(*last.ClockOffset - *first.ClockOffset), first.Index, last.Index
}

// ClockSkew returns how far apart the clocks of the shards were, or zero if that
// is not known.
func (s *Summary) ClockSkew() time.Duration {
	skew, _, _ := clockSkew(s.Shards)
	return skew
}
