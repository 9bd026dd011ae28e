package glimpse

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestPartsShowWhatTheWholeWould(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	text := func(most int) []byte {
		letters := make([]byte, random.IntN(most))
		for i := range letters {
			letters[i] = "ab"[random.IntN(2)]
		}
		return letters
	}
	var b Body
	for range 2000 {
		wanted := text(14)
		b.Reset(wanted)
		var whole []byte
		for range random.IntN(150) {
			part := text(20)
			b.See(part)
			whole = append(whole, part...)
		}
		if b.HasWanted() != bytes.Contains(whole, wanted) || !bytes.Equal(b.Start(), whole[:min(len(whole), Kept)]) {
			t.Fatalf("%s in %s: %v", wanted, whole, b.HasWanted())
		}
	}
}
