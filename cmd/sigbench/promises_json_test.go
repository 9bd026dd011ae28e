package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
)

// keeps OLD NEW [PATH…] checks that the JSON in NEW holds all that OLD does,
// with the same values. The paths, as in steps[].why, may be missing.
func keepsValues(ts *testscript.TestScript, _ bool, args []string) {
	jsonCheck{values: true, optional: args[2:]}.run(ts, args[0], args[1])
}

// hasfields OLD NEW [PATH…] is keeps for names and types alone.
func keepsFields(ts *testscript.TestScript, _ bool, args []string) {
	jsonCheck{optional: args[2:]}.run(ts, args[0], args[1])
}

type jsonCheck struct {
	values   bool
	optional []string
}

// sentences are for people, so their wording is no promise.
var sentences = []string{"message", "error.message", "hint", "warnings[]", "problems[]"}

func (c jsonCheck) run(ts *testscript.TestScript, oldFile, newFile string) {
	var old, cur any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(oldFile)), &old))
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(newFile)), &cur))
	if lost := c.lost("", old, cur); len(lost) > 0 {
		slices.Sort(lost)
		ts.Fatalf("against %s:\n%s", oldFile, strings.Join(slices.Compact(lost), "\n"))
	}
}

func (c jsonCheck) lost(path string, old, cur any) []string {
	if fmt.Sprintf("%T", old) != fmt.Sprintf("%T", cur) {
		return []string{fmt.Sprintf("%s was %T and is %T", path, old, cur)}
	}
	var same bool
	switch old := old.(type) {
	case map[string]any:
		return c.lostOfObject(path, old, cur.(map[string]any))
	case []any:
		return c.lostOfList(path+"[]", old, cur.([]any))
	case float64:
		const rounding = 1e-9 // which differs between CPUs
		same = math.Abs(old-cur.(float64)) <= rounding*math.Abs(old)
	default:
		same = old == cur || slices.Contains(sentences, path)
	}
	if c.values && !same {
		return []string{fmt.Sprintf("%s was %v and is %v", path, old, cur)}
	}
	return nil
}

func (c jsonCheck) lostOfObject(path string, old, cur map[string]any) (lost []string) {
	for _, name := range slices.Sorted(maps.Keys(old)) {
		inner := strings.TrimPrefix(path+"."+name, ".")
		value, there := cur[name]
		switch {
		case slices.Contains(c.optional, inner):
		case !there:
			lost = append(lost, inner+" is gone")
		default:
			lost = append(lost, c.lost(inner, old[name], value)...)
		}
	}
	return lost
}

// lostOfList holds each old element against the new one that is most like it, so
// a list may grow anywhere.
func (c jsonCheck) lostOfList(path string, old, cur []any) (lost []string) {
	if slices.Contains(c.optional, path) {
		return nil
	}
	for _, element := range old {
		least := []string{path + " is empty"}
		for i, candidate := range cur {
			if missing := c.lost(path, element, candidate); i == 0 || len(missing) < len(least) {
				least = missing
			}
		}
		lost = append(lost, least...)
	}
	return lost
}
