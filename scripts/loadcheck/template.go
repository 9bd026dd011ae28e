package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/table"
)

const (
	dataRows = 100_000
	// pairs is odd, and enough for a median that a few stalls do not move.
	pairs = 9
)

// templateCost lets a template take turns with a fixed request of the same size.
func templateCost() (err error) {
	data, err := writeData()
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, os.Remove(data)) }()
	server, cores, err := startOpenServer()
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, server.Stop()) }()

	usual := append([]string{"--scheme=canonical", "--engine=fast", "-output=none"}, flatOut...)
	fixed := server.URL + "/v1/users/user-12345?n=12345&id=8c7f1f6e-3a52-4d0b-9d51-0e6b1c2a7f34"
	template := server.URL + "/v1/users/{{data.user}}?n={{seq}}&id={{uuid}}"
	var rates, perCPU []float64
	for range pairs {
		without, _, errWithout := attack(server, cores, append(usual, fixed)...)
		with, _, errWith := attack(server, cores, append(usual, "--data="+data, template)...)
		if err := cmp.Or(errWithout, errWith); err != nil {
			return err
		}
		rates = append(rates, with.Throughput/without.Throughput)
		cpuRatio := with.Generator.CPUSeconds / without.Generator.CPUSeconds
		perCPU = append(perCPU, float64(with.Successes)/float64(without.Successes)/cpuRatio)
	}
	fmt.Printf("The template keeps %s of the rate, and %s of the requests per CPU second.\n",
		table.Share(benchdata.Median(rates)), table.Share(benchdata.Median(perCPU)))
	return nil
}

func writeData() (path string, err error) {
	file, err := os.CreateTemp("", "loadcheck-*.csv")
	if err != nil {
		return "", err
	}
	text := []byte("user\n")
	for row := range dataRows {
		text = fmt.Appendf(text, "user-%05d\n", row)
	}
	_, err = file.Write(text)
	return file.Name(), cmp.Or(err, file.Close())
}
