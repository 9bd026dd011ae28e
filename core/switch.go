package core

import (
	"fmt"
	"slices"
	"strings"
)

// A Switch admits the habit of some client. Switches combine with |.
type Switch uint32

// The switches, all off by default.
const (
	// UnsignedCallback lets a Mixpanel request leave callback unsigned.
	UnsignedCallback Switch = 1 << iota
	// DecodedSlash lets a SuprSend signature cover a decoded path even when
	// the path as sent holds %2F.
	DecodedSlash
	// DocExample signs, and also accepts, the form of SuprSend's worked
	// example: lines joined by CR LF, and base64 of the hex digest.
	DocExample
	// UnsignedMultipart lets a Mixpanel request have a multipart body. Its
	// fields are not signed, though a handler finds them among the parameters.
	UnsignedMultipart
)

// switchNames are in the order of the bits.
var switchNames = []string{"unsigned-callback", "decoded-slash", "doc-example", "unsigned-multipart"}

// ParseSwitches combines the switches with the given names.
func ParseSwitches(names ...string) (Switch, error) {
	var all Switch
	for _, name := range names {
		bit := slices.Index(switchNames, name)
		if bit < 0 {
			known := strings.Join(switchNames, ", ")
			return 0, fmt.Errorf("unknown switch %q; the switches are %s", name, known)
		}
		all |= 1 << bit
	}
	return all, nil
}
