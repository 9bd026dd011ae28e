package core

import (
	"fmt"
	"sync/atomic"
)

// A Key is a credential, prepared once for every scheme. It never changes, so
// it is safe for concurrent use; to rotate a secret, make a new Key.
type Key struct {
	// Behind a pointer, the secret stays out of any printed struct.
	*material
}

type material struct {
	joined []byte // id, then secret
	idLen  int
	area   string
	serial uint64 // tells keys apart in a cache, without keeping them alive
	mac    macKey
}

// NewKey prepares a credential. Keep the result: preparing costs more than a
// verification.
func NewKey(id, secret string) *Key {
	joined := []byte(id + secret)
	return &Key{&material{
		joined: joined,
		idLen:  len(id),
		serial: serials.Add(1),
		mac:    newMACKey(joined[len(id):]),
	}}
}

var serials atomic.Uint64

// WithArea returns a copy of k that is bound to a Mashery area. The empty area
// binds to none.
func (k *Key) WithArea(area string) *Key {
	bound := *k.material
	bound.area = area
	return &Key{&bound}
}

// ID returns the public name of the key.
func (k *Key) ID() string { return string(k.id()) }

// Area returns the Mashery area that the key is bound to, if any.
func (k *Key) Area() string { return k.area }

// String names the key and hides its secret.
func (k Key) String() string { return fmt.Sprintf("key %q", k.id()) }

func (m *material) id() []byte     { return m.joined[:m.idLen] }
func (m *material) secret() []byte { return m.mac.text }

// A KeyFunc finds the key that a request names, or returns nil. It must be
// safe for concurrent use, and must neither keep nor change id.
type KeyFunc func(id []byte) *Key

// Keys returns a lookup over a fixed set. Of two keys with one ID the later wins.
func Keys(keys ...*Key) KeyFunc {
	byID := make(map[string]*Key, len(keys))
	for _, k := range keys {
		byID[k.ID()] = k
	}
	return func(id []byte) *Key { return byID[string(id)] }
}
