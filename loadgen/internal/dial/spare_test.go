package dial

import (
	"context"
	"io"
	"net"
	"testing"
	"testing/synctest"
	"time"
)

func TestOnlyUnusedConnectionsAreClosed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, used := range []bool{false, true} {
			near, far := net.Pipe()
			go func() { _, _ = io.Copy(io.Discard, far) }()
			dial := ClosingSpares(func(context.Context, string, string) (net.Conn, error) { return near, nil })
			conn, err := dial(t.Context(), "", "")
			if err == nil && used {
				_, err = conn.Write([]byte("first"))
			}
			if err != nil {
				t.Fatal(err)
			}
			time.Sleep(2 * spareLife)
			if n, err := conn.Write([]byte("late")); (err == nil) != used || (n > 0) != used {
				t.Errorf("used %v: wrote %d bytes, %v", used, n, err)
			}
			_ = conn.Close()
		}
	})
}
