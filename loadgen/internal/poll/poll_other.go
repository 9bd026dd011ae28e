//go:build !linux

package poll

import (
	"errors"
	"net"
)

// A Set cannot be made on this system.
type Set[T any] struct{}

// NewSet always fails.
func NewSet[T any](Handler[T]) (*Set[T], error) { return nil, errors.ErrUnsupported }

func (*Set[T]) Add(*Socket, T) error { return errors.ErrUnsupported }
func (*Set[T]) Remove(*Socket)       {}
func (*Set[T]) Close()               {}

// A Socket cannot be made on this system.
type Socket struct{}

// Detach always fails.
func Detach(net.Conn) (Socket, error) { return Socket{}, errors.ErrUnsupported }

func (*Socket) TryRead([]byte) int  { return 0 }
func (*Socket) TryWrite([]byte) int { return 0 }
func (*Socket) Attach() net.Conn    { return nil }
