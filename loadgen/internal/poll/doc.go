// Package poll lets one goroutine read many sockets, on Linux.
//
// A goroutine that waits on its own socket must first try a read, which fails, and
// is then parked and woken. That is three system calls for a request and its answer,
// where a [Set] needs two. A [Socket] can go back to the runtime at any time.
package poll

// A Handler is told of the sockets of a Set, by one goroutine. It must not block,
// as the other sockets wait meanwhile.
type Handler[T any] interface {
	// Ready says that a socket has data, or else that it has ended or failed. It must
	// be read empty or removed, or it may not be mentioned again.
	Ready(owner T, hasEnded bool)
	// Idle follows each run of calls of Ready.
	Idle()
}
