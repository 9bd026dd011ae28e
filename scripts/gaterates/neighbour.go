package main

import (
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"time"
)

const neighbourArg = "neighbour"

func startNeighbour() (stop func(), err error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(self, neighbourArg)
	leash, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	return func() {
		leash.Close()
		_ = cmd.Wait() // it only ever exits with 0
	}, cmd.Start()
}

// beANeighbour is busy half the time on every core, in bursts of up to 400 ms
// that sweep 16 MiB through the caches. It exits when its input closes.
func beANeighbour() {
	for range runtime.NumCPU() {
		go func() {
			memory := make([]byte, 16<<20)
			for {
				for end := time.Now().Add(rand.N(400 * time.Millisecond)); time.Now().Before(end); {
					for i := 0; i < len(memory); i += 64 {
						memory[i]++
					}
				}
				time.Sleep(rand.N(400 * time.Millisecond))
			}
		}()
	}
	_, _ = io.Copy(io.Discard, os.Stdin)
	os.Exit(0)
}
