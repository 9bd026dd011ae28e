package core

import (
	"fmt"
	"strings"
)

// A Scheme is a way of signing requests. docs/schemes.md has the rules.
type Scheme uint8

// The schemes. Auto lets a Verifier recognise the scheme of each request.
const (
	Auto Scheme = iota
	Mixpanel
	Mashery
	MasherySHA256
	Canonical
	SuprSend
)

var registry = [...]*rules{
	Mixpanel:      &mixpanel,
	Mashery:       &mashery,
	MasherySHA256: &masherySHA256,
	Canonical:     &canonical,
	SuprSend:      &suprsend,
}

// An algorithm is a kind of hash.
type algorithm uint8

const (
	algNone algorithm = iota
	algMD5
	algSHA256
	algHMAC // HMAC-SHA256
)

func (a algorithm) size() int {
	if a == algMD5 {
		return 16
	}
	return 32
}

// rules describe a scheme as steps around its two hashes, so that a caller
// can run the hashes however it likes.
type rules struct {
	name string
	body algorithm // the hash of the body that goes into the message
	mac  algorithm // the hash of the message that is the signature

	// resembles rates how much a request looks like this scheme.
	resembles func(*job) likeness
	// read checks that the credentials are there and well formed.
	read func(*job) *fault
	// message builds the likeliest string to have been signed.
	message func(*job) *fault
	// retry tries the other readings after the likeliest has failed.
	retry func(*job) bool
	// admit, if set, has the last word on a correctly signed request.
	admit func(*job) *fault

	// stamp writes to the output all but the signature, and leaves the job
	// ready for message.
	stamp func(*job, *Signed) error
	// seal adds the signature.
	seal func(*job, *Signed)

	// mistakes, if set, offers strings that faulty clients are known to sign.
	mistakes func(*job, *inquiry)
}

// A likeness is how sure a scheme is that a request is its own.
type likeness uint8

const (
	unlike   likeness = iota
	hinted            // a credential with a common name
	keyed             // the scheme's key
	signed            // its key and a signature
	complete          // its key and a signature of the right form
	declared          // an Authorization header that only this scheme sends
)

// Schemes lists every scheme but Auto.
func Schemes() []Scheme {
	all := make([]Scheme, 0, len(registry))
	for s := Auto + 1; int(s) < len(registry); s++ {
		all = append(all, s)
	}
	return all
}

func (s Scheme) known() bool { return s != Auto && int(s) < len(registry) }

// String returns the name that [ParseScheme] reads.
func (s Scheme) String() string {
	switch {
	case s == Auto:
		return "auto"
	case s.known():
		return registry[s].name
	}
	return fmt.Sprintf("scheme(%d)", uint8(s))
}

// ParseScheme returns the scheme with the given name, or Auto for "auto".
func ParseScheme(name string) (Scheme, error) {
	var names []string
	for s := range Scheme(len(registry)) {
		if strings.EqualFold(name, s.String()) {
			return s, nil
		}
		names = append(names, s.String())
	}
	return Auto, fmt.Errorf("unknown scheme %q; the schemes are %s", name, strings.Join(names[1:], ", "))
}

// Detect returns the scheme whose credentials r carries, or Auto if it has
// none or is past the limits.
func Detect(r *Request, limits Limits) Scheme {
	j := getJob()
	defer putJob(j)
	if j.load(r, limits) != nil {
		return Auto
	}
	return j.detect()
}

func (j *job) detect() Scheme {
	best, surest := Auto, unlike
	// Backwards, so that the header schemes can spare the parsing of a form.
	for s := Scheme(len(registry) - 1); s != Auto && surest < declared; s-- {
		if l := registry[s].resembles(j); l > unlike && l >= surest {
			best, surest = s, l
		}
	}
	return best
}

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

var switchNames = [...]string{"unsigned-callback", "decoded-slash", "doc-example", "unsigned-multipart"}

// ParseSwitches combines the switches with the given names.
func ParseSwitches(names ...string) (Switch, error) {
	var all Switch
next:
	for _, name := range names {
		for i, known := range switchNames {
			if name == known {
				all |= 1 << i
				continue next
			}
		}
		return 0, fmt.Errorf("unknown switch %q; the switches are %s", name, strings.Join(switchNames[:], ", "))
	}
	return all, nil
}
