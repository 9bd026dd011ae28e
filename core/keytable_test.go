package core_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/core"
)

// The IDs differ in one place only, at the start, in the middle or at the end.
func TestKeysFindsWhatAMapFinds(t *testing.T) {
	var ids []string
	for padding := range 20 {
		for n := range 50 {
			same := strings.Repeat("\x00", padding)
			ids = append(ids, fmt.Sprint(same, n), fmt.Sprint(n, same), fmt.Sprint(same, n, same))
		}
	}
	for _, count := range []int{0, 2, 3, 4, 7, 8, 9, 1000, len(ids)} {
		var keys []*core.Key
		want := map[string]*core.Key{}
		for _, id := range ids[len(ids)-count:] {
			want[id] = core.NewKey(id, "secret") // the later wins
			keys = append(keys, want[id])
		}
		find := core.Keys(keys...)
		for _, id := range append(ids, "", core.DefaultKeyID) {
			if got := find([]byte(id)); got != want[id] {
				t.Fatalf("%q among %d keys: got %v, want %v", id, count, got, want[id])
			}
		}
	}
}
