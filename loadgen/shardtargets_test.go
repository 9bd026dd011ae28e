package loadgen

import (
	"fmt"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

func TestShardsShareTheTargetsOut(t *testing.T) {
	var mu sync.Mutex
	var got, want []string
	url := serve(t, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		got = append(got, r.URL.Path)
	}))
	var list []vegeta.Target
	for i := range 6 {
		want = append(want, fmt.Sprint("/", i))
		list = append(list, vegeta.Target{Method: "GET", URL: url + want[i]})
	}
	targets, err := NewTargets(list...)
	if err != nil {
		t.Fatal(err)
	}
	for index := range 3 {
		mustRun(t, &Attack{
			Targets:  targets,
			Pacer:    vegeta.Rate{Freq: 100, Per: time.Second},
			Duration: 60 * time.Millisecond,
			Shard:    Shard{Index: index, Count: 3},
		})
	}
	slices.Sort(got)
	if !slices.Equal(got, want) {
		t.Errorf("the shards sent %v, want %v", got, want)
	}
}
