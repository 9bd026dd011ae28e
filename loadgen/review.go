package loadgen

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

// A reviewer finds what an attack would not send as its user wrote it. It signs
// each target once and compares, so it keeps no list of what a scheme replaces.
type reviewer struct {
	*run
	framer framer
	signed core.Signed
}

func (r *run) newReviewer() *reviewer { return &reviewer{run: r} }

// review returns notes like a target's own, or an error if it cannot be sent.
func (r *reviewer) review(t *unsigned.Target) (notes []string, err error) {
	notes = slices.Clip(t.Notes)
	if r.Name != "" && t.Header[unsigned.NameHeader] != nil {
		notes = append(notes, "has an "+unsigned.NameHeader+" header, which -name replaces")
	}
	if r.Expect.Body != "" && t.Header["Accept-Encoding"] != nil {
		notes = append(notes, "has an Accept-Encoding header, and --expect-body does not look into a compressed body")
	}
	if r.Scheme == core.Auto {
		return notes, nil
	}
	view := r.framer.frame(r.Attack, t, 0)
	if err := r.sign(view); err != nil {
		return nil, fmt.Errorf("%s cannot be signed: %w", t.Source, err)
	}
	for _, h := range view.Headers {
		kept, replaced := fateOf(h, r.signed.Headers)
		switch {
		case kept, isWrittenApart(h.Name):
		case strings.EqualFold(string(h.Name), "Authorization") && !r.maySignAway(h, replaced):
			return nil, fmt.Errorf("%s has its own Authorization (a header, -header or user:password@ in "+
				"the URL), but %v needs that header for the signature; remove it, or give --scheme none",
				t.Source, r.Scheme)
		case replaced:
			notes = append(notes, fmt.Sprintf("has its %s header replaced by %v's", h.Name, r.Scheme))
		default:
			notes = append(notes, fmt.Sprintf("has its %s header left out by %v", h.Name, r.Scheme))
		}
	}
	for _, name := range lostParameters(view, &r.signed.Request) {
		notes = append(notes, fmt.Sprintf("has its %s parameter replaced by %v's", name, r.Scheme))
	}
	return notes, nil
}

// sign fails too if a header would be signed that the engines cannot send.
func (r *reviewer) sign(view *core.Request) error {
	if err := r.mix.signers[valid].Sign(&r.signed, view, r.Keys[0]); err != nil {
		return err
	}
	agent, signsAgent := r.signedHeader("User-Agent")
	if signsAgent && agent == "" && r.covers.userAgent && r.Engine == Vegeta {
		return errors.New("user-agent is covered, and the vegeta engine cannot send an empty one")
	}
	return nil
}

// signedHeader looks in the request that has just been signed.
func (r *reviewer) signedHeader(name string) (value string, found bool) {
	for _, h := range r.signed.Headers {
		if strings.EqualFold(string(h.Name), name) {
			return string(h.Value), true
		}
	}
	return "", false
}

// fateOf looks for h among the signed headers, and else for another of its name.
func fateOf(h core.Header, signed []core.Header) (kept, replaced bool) {
	for _, other := range signed {
		if !bytes.EqualFold(h.Name, other.Name) {
			continue
		}
		if bytes.Equal(bytes.TrimSpace(h.Value), bytes.TrimSpace(other.Value)) {
			return true, false
		}
		replaced = true
	}
	return false, replaced
}

// maySignAway recognises a captured request, which is meant to be signed anew.
func (r *reviewer) maySignAway(authorization core.Header, replaced bool) bool {
	fresh, _ := r.signedHeader("Authorization")
	if !r.Scheme.Traits().Detected {
		return !replaced || haveOneForm(string(bytes.TrimSpace(authorization.Value)), fresh)
	}
	// Detect only guesses, and can take another's credentials, such as "Token user:password", for the
	// scheme's. Those have a space after the word that names their type. One in a leading key ID is
	// no part of the scheme's form.
	signsWithSpace := strings.Contains(strings.TrimPrefix(fresh, r.Keys[0].ID()), " ")
	if bytes.ContainsRune(authorization.Value, ' ') && !signsWithSpace {
		return false
	}
	alone := core.Request{Method: []byte("GET"), URI: []byte("/"), Headers: []core.Header{authorization}}
	return core.Detect(&alone, core.Limits{}) == r.Scheme
}

// haveOneForm compares two values of Authorization by the word that names their type.
func haveOneForm(old, fresh string) bool {
	oldType, _, oldIsTyped := strings.Cut(old, " ")
	freshType, _, freshIsTyped := strings.Cut(fresh, " ")
	switch {
	case !oldIsTyped || !freshIsTyped:
		return oldIsTyped == freshIsTyped
	case !strings.EqualFold(oldType, freshType):
		return false
	case strings.EqualFold(freshType, "Bearer"): // any token is one, but a JWT has three parts
		return strings.Count(old, ".") == strings.Count(fresh, ".")
	}
	return true
}

// reviewLazily reads the next lazy target, and completes its notes.
func (r *reviewer) reviewLazily() (*unsigned.Target, error) {
	t, err := r.Targets.read()
	if err != nil {
		return nil, err
	}
	t.Route = shortened(t.Route)
	t.Notes, err = r.review(t)
	return t, err
}

// reviewAll goes through the targets that are known before the attack.
func (r *reviewer) reviewAll(w *warner) error {
	unused := maps.Clone(r.Client.ConnectTo)
	for _, t := range r.Targets.all {
		notes, err := r.review(t)
		if err != nil {
			return err
		}
		w.about(t.Source, notes...)
		delete(unused, t.Endpoint.Addr)
	}
	if r.Targets.lazy() {
		return nil
	}
	for _, addr := range slices.Sorted(maps.Keys(unused)) {
		w.about("-connect-to", "names "+addr+", which is the host and port of no target")
	}
	return nil
}
