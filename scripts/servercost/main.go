// Command servercost measures requests per CPU second of bin/sigbench serve
// under wrk: with and without verification, and with and without batching. The
// rivals take turns, and each ratio is the median over the rounds.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/child"
	"github.com/sigbench/sigbench/internal/process"
	"github.com/sigbench/sigbench/internal/sample"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/scripts/internal/wrk"
)

var (
	rounds  = flag.Int("rounds", 5, "turns of one second for each server")
	compare = flag.String("compare", "verify", "verify: against --scheme none; batch: --batch against --batch=false")
	isa     = flag.String("isa", "", "instruction set of the servers")
)

func main() {
	flag.Parse()
	out := table.New("request", "base/CPU s", "other/CPU s", "ratio", "lowest", "highest")
	add := func(scheme core.Scheme, body int, base, other string) {
		rates, err := duel(scheme, body, [2]string{base, other})
		if err != nil {
			log.Fatal(err)
		}
		ratios := benchdata.Sample(rates[2]).Values
		out.Add(fmt.Sprint(scheme, " ", body, " ", other), median(rates[0]), median(rates[1]), median(ratios),
			table.Figure(ratios[0]), table.Figure(ratios[len(ratios)-1]))
	}
	for _, scheme := range []core.Scheme{core.Mixpanel, core.Mashery, core.Canonical, core.SuprSend} {
		if *compare == "verify" {
			add(scheme, 0, "--scheme=none", "--scheme="+scheme.String())
		} else if scheme != core.Mashery {
			for _, body := range []int{0, 4 << 10, 16 << 10} {
				add(scheme, body, "--batch=false", "--batch")
			}
		}
	}
	fmt.Print(out.Text())
}

func median(values []float64) string { return table.Figure(benchdata.Summarize(values).Center) }

// duel returns the rates of two servers, and their ratios, round by round.
func duel(scheme core.Scheme, body int, args [2]string) (rates [3][]float64, err error) {
	serverCores, loadCores := process.SplitCores()
	var servers [2]*child.Target
	for i, arg := range args {
		options := child.Options{Binary: "bin/sigbench", Cores: serverCores, Args: []string{arg, "--isa=" + *isa}}
		if servers[i], err = child.Start(context.Background(), options); err != nil {
			return rates, err
		}
		defer func() { err = errors.Join(err, servers[i].Stop()) }()
	}
	request := sample.Request(rand.New(rand.NewPCG(1, 1)), scheme, sample.Shape{Body: body})
	for round := range *rounds {
		for _, i := range [2]int{round % 2, 1 - round%2} {
			rate, err := measure(servers[i], scheme, request, loadCores)
			if err != nil {
				return rates, err
			}
			rates[i] = append(rates[i], rate)
		}
		rates[2] = append(rates[2], rates[1][round]/rates[0][round])
	}
	return rates, nil
}

func measure(server *child.Target, scheme core.Scheme, request *core.Request, cores []int) (float64, error) {
	var signed core.Signed
	before, err := server.Usage(context.Background())
	if err := errors.Join(err, (&core.Signer{Scheme: scheme}).Sign(&signed, request, server.Key)); err != nil {
		return 0, err
	}
	if _, _, err := wrk.Run(server.URL, &signed.Request, 1, cores); err != nil {
		return 0, err
	}
	after, err := server.Usage(context.Background())
	used := after.Since(before)
	return used.Valid / used.CPUSeconds, err
}
