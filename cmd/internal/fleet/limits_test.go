package fleet

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

func TestAWorkerWaitsOutAnotherNodesProlog(t *testing.T) {
	for name, c := range map[string]struct {
		firstWord, want time.Duration // zero is never
	}{
		"17 s":      {17 * time.Second, 32 * time.Second},
		"4 minutes": {4 * time.Minute, 4*time.Minute + 15*time.Second},
		"for ever":  {0, 5*time.Minute + 15*time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			in, coordinator := io.Pipe()
			defer coordinator.Close()
			if c.firstWord > 0 {
				time.AfterFunc(c.firstWord, func() { fmt.Fprintln(coordinator, sayAlive) })
			}
			start := time.Now()
			err := Work(t.Context(), in, io.Discard, 0)
			if !errors.Is(err, errSilent) || time.Since(start) != c.want {
				t.Errorf("%s: gave up after %v with %v, want %v", name, time.Since(start), err, c.want)
			}
		})
	}
}

// briefOf returns a brief that compresses to just under a size.
func briefOf(t *testing.T, kib int) *Brief {
	t.Helper()
	noise := make([]byte, kib<<10)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise) // it cannot fail
	for {
		brief := &Brief{Targets: []vegeta.Target{{Body: noise}}}
		word, err := pack(brief)
		if err != nil {
			t.Fatal(err)
		}
		if len(word)*3/4 <= kib<<10 {
			return brief
		}
		noise = noise[:len(noise)-2<<10]
	}
}

func TestKubernetesTakes900KiBCompressed(t *testing.T) {
	const maxSecretSize = 1 << 20 // as in k8s.io/api/core/v1
	k := &kubernetes{Options: Options{Brief: briefOf(t, 900)}}
	secrets, err := k.secrets("job")
	if err != nil {
		t.Fatal(err)
	}
	total := 0
	for _, secret := range secrets {
		size := 0
		for _, piece := range secret.StringData {
			size += len(piece)
		}
		if size > maxSecretSize {
			t.Errorf("the Secret %s has %d bytes", secret.Metadata.Name, size)
		}
		total += size
	}
	if total*3/4 < 897<<10 {
		t.Errorf("the Secrets hold only %d bytes", total)
	}
	k.Brief = briefOf(t, 903)
	if _, err := k.secrets("job"); err == nil || !strings.Contains(err.Error(), "is 900 KiB") {
		t.Errorf("903 KiB give %v", err)
	}
}
