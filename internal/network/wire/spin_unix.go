//go:build unix

package wire

import (
	"errors"
	"syscall"
	"time"
)

// Spin keeps the processor busy until there is something to read, or the limit has passed.
// A thread that sleeps instead is woken after a delay which varies far more than a timing leak.
func (c *Conn) Spin(limit time.Duration) {
	socket, ok := c.socket.(syscall.Conn)
	if !ok {
		return
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return
	}
	// Whatever goes wrong here, the read that follows reports.
	_ = raw.Control(func(fd uintptr) {
		var first [1]byte
		for start := time.Now(); time.Since(start) < limit; {
			// Go's sockets never block.
			if _, _, err := syscall.Recvfrom(int(fd), first[:], syscall.MSG_PEEK); !errors.Is(err, syscall.EAGAIN) {
				return
			}
		}
	})
}
