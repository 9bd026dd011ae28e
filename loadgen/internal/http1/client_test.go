package http1

import (
	"bufio"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sigbench/sigbench/loadgen/internal/dial"
)

// A receipt is what a Receiver was told.
type receipt struct {
	body  string
	ended time.Duration
	err   error
}

// A rig is a client and a server whose answers a test writes itself.
type rig struct {
	t        *testing.T
	client   *Client[int]
	to       dial.Endpoint
	clock    func() time.Duration
	readings chan struct{}     // has a token for each reading of the clock by the client
	asked    chan *net.TCPConn // the server's end, once for each request
	receipts chan receipt      // on which Receive blocks
	finished chan struct{}
}

func (r *rig) Receive(_ *int, answer *Response, err error) {
	r.receipts <- receipt{body: string(answer.Body), ended: answer.Ended, err: err}
}

func (r *rig) Finish() { r.finished <- struct{}{} }

func newRig(t *testing.T, pollers int) *rig {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	const room = 100
	start := time.Now()
	r := &rig{
		t:        t,
		to:       dial.Endpoint{Addr: l.Addr().String()},
		clock:    func() time.Duration { return time.Since(start) },
		readings: make(chan struct{}, room),
		asked:    make(chan *net.TCPConn, room),
		receipts: make(chan receipt),
		finished: make(chan struct{}, room),
	}
	clock := func() time.Duration {
		defer func() { r.readings <- struct{}{} }()
		return r.clock()
	}
	r.client = NewClient[int](Options{
		Dial:    new(net.Dialer).DialContext,
		TLS:     new(tls.Config),
		MaxIdle: room,
		Keep:    Keep{Content: true, MaxBody: -1},
		Clock:   clock,
		Pollers: pollers,
	}, r)
	go r.accept(l)
	t.Cleanup(func() { l.Close() })
	t.Cleanup(r.client.Close)
	return r
}

func (r *rig) accept(l net.Listener) {
	for c, err := l.Accept(); err == nil; c, err = l.Accept() {
		go func() {
			defer c.Close()
			in := bufio.NewReader(c)
			for _, err := http.ReadRequest(in); err == nil; _, err = http.ReadRequest(in) {
				r.asked <- c.(*net.TCPConn)
			}
		}()
	}
}

// ask sends a request, on an idle connection if there is one, and returns both ends.
func (r *rig) ask(limit time.Duration) (*Conn[int], *net.TCPConn) {
	terms := Terms{Deadline: time.Now().Add(limit)}
	c := r.client.TakeIdle(r.to)
	if c == nil || !c.Assign(new(int), terms) {
		var err error
		if c, err = r.client.Connect(r.to, new(int), terms); err != nil {
			r.t.Fatal(err)
		}
	}
	c.Send([]byte("GET / HTTP/1.1\r\nHost: a\r\n\r\n"))
	return c, <-r.asked
}

func (r *rig) receive() receipt {
	got := <-r.receipts
	<-r.finished
	return got
}

func (r *rig) write(server *net.TCPConn, text string) {
	if _, err := io.WriteString(server, text); err != nil {
		r.t.Error(err)
	}
}

func (c *Conn[T]) hasPoller() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.isPolled()
}

const twoBytes = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok"

func withAndWithoutPoller(t *testing.T, test func(*testing.T, *rig)) {
	t.Run("reader", func(t *testing.T) { test(t, newRig(t, 0)) })
	t.Run("poller", func(t *testing.T) { test(t, newRig(t, 1)) })
}

func TestAnAnswerMayBeCutAnywhere(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has a poller")
	}
	for cut := 1; cut < len(twoBytes); cut++ {
		r := newRig(t, 1)
		first, server := r.ask(time.Minute)
		r.write(server, twoBytes)
		if got := r.receive(); got.body != "ok" || got.err != nil || !first.hasPoller() {
			t.Fatalf("a whole answer gives %+v, polled: %v", got, first.hasPoller())
		}
		second, server := r.ask(time.Minute)
		r.write(server, twoBytes[:cut])
		for second.hasPoller() {
			time.Sleep(time.Millisecond)
		}
		beforeEnd := r.clock()
		r.write(server, twoBytes[cut:])
		got := r.receive()
		third, server := r.ask(time.Minute)
		r.write(server, twoBytes)
		isReused := first == second && second == third
		if got.body != "ok" || got.err != nil || got.ended < beforeEnd || !isReused || r.receive().body != "ok" {
			t.Fatalf("cut after %d bytes: %+v, reused: %v", cut, got, isReused)
		}
	}
}

func TestAnswersAroundTheSizeThatAPollerTakes(t *testing.T) {
	for _, size := range []int{5000, largestPolled - 45, largestPolled - 42, largestPolled, 4 * largestPolled} {
		r := newRig(t, 1)
		body := strings.Repeat("x", size)
		_, server := r.ask(time.Minute)
		go r.write(server, "HTTP/1.1 200 OK\r\nContent-Length: "+strconv.Itoa(size)+"\r\n\r\n"+body)
		if got := r.receive(); got.body != body || got.err != nil {
			t.Errorf("got %d of %d bytes, %v", len(got.body), size, got.err)
		}
	}
}

func TestBytesAfterAnAnswerEndItsConnection(t *testing.T) {
	withAndWithoutPoller(t, func(t *testing.T, r *rig) {
		_, server := r.ask(time.Minute)
		r.write(server, twoBytes+twoBytes)
		if got := r.receive(); got.body != "ok" || r.client.TakeIdle(r.to) != nil {
			t.Errorf("got %+v, or the connection is still in use", got)
		}
	})
}

func TestEachRequestOfAConnectionHasItsOwnDeadline(t *testing.T) {
	withAndWithoutPoller(t, func(t *testing.T, r *rig) {
		const limit = 600 * time.Millisecond
		_, server := r.ask(limit)
		r.write(server, twoBytes)
		r.receive()
		time.Sleep(limit / 2)
		asked := r.clock()
		r.ask(limit)
		got := r.receive()
		isTimeout := errors.Is(got.err, os.ErrDeadlineExceeded) && strings.HasPrefix(got.err.Error(), "read tcp 127.")
		if !isTimeout || got.ended-asked < limit {
			t.Errorf("after %v: %v", got.ended-asked, got.err)
		}
	})
}

func TestAResetIsNamed(t *testing.T) {
	withAndWithoutPoller(t, func(t *testing.T, r *rig) {
		_, server := r.ask(time.Minute)
		if err := errors.Join(server.SetLinger(0), server.Close()); err != nil {
			t.Fatal(err)
		}
		got := r.receive()
		if _, ok := errors.AsType[*net.OpError](got.err); !ok || !errors.Is(got.err, syscall.ECONNRESET) {
			t.Errorf("got %v", got.err)
		}
	})
}

// Else a slow disk would pass for a slow server.
func TestAnswersAreTimedWhileTheReceiverBlocks(t *testing.T) {
	withAndWithoutPoller(t, func(t *testing.T, r *rig) {
		_, first := r.ask(time.Minute)
		_, second := r.ask(time.Minute)
		for _, server := range []*net.TCPConn{first, second} {
			r.write(server, twoBytes)
			select {
			case <-r.readings:
			case <-time.After(10 * time.Second):
				t.Error("an answer waits unread")
			}
		}
		unblocked := r.clock()
		for range 2 {
			if got := r.receive(); got.ended > unblocked {
				t.Errorf("an answer ends %v late", got.ended-unblocked)
			}
		}
	})
}

func TestAClosedClientLeavesNoConnectionOpen(t *testing.T) {
	r := newRig(t, 0)
	polling := NewClient[int](Options{
		Dial:    r.client.options.Dial,
		TLS:     new(tls.Config),
		MaxIdle: 1,
		Clock:   r.clock,
		Pollers: 2,
	}, r)
	r.client = polling
	var servers []*net.TCPConn
	for range 3 {
		_, server := r.ask(time.Minute)
		servers = append(servers, server)
	}
	for _, server := range servers {
		r.write(server, twoBytes)
		r.receive()
	}
	polling.Close()
	for _, server := range servers { // each is closed once its other end is
		for tries := 0; server.SetNoDelay(true) == nil; tries++ {
			if tries == 10_000 {
				t.Fatal("a connection is still open")
			}
			time.Sleep(time.Millisecond)
		}
	}
}
