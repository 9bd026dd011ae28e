package loadgen_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/target"
)

func ExampleAttack() {
	key := core.NewKey("my-key", "my-secret")
	server := httptest.NewServer(target.Middleware(&core.Verifier{Keys: core.Keys(key)},
		http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})))
	defer server.Close()

	targets, _ := loadgen.NewTargets(vegeta.Target{Method: "GET", URL: server.URL + "/items"})
	attack := loadgen.Attack{
		Targets: targets, Pacer: vegeta.Rate{Freq: 500, Per: time.Second}, Duration: 200 * time.Millisecond,
		Scheme: core.Canonical, Keys: []*core.Key{key}, Invalid: 0.1,
	}
	summary, err := attack.Run(context.Background())
	if err != nil {
		log.Print(err)
		return
	}
	fmt.Println(summary.Success, summary.StatusCodes)
	// Output: 1 map[200:90 401:10]
}
