//go:build !purego

package core

import "testing"

func TestFormDecodingWithoutAVX512(t *testing.T) {
	defer func(had bool) { hasVBMI2 = had }(hasVBMI2)
	hasVBMI2 = false
	checkFormDecodingAtEveryOffset(t)
}
