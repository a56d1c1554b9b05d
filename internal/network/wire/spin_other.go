//go:build !unix

package wire

import "time"

// Spin returns at once on this system, so the caller sleeps in its read.
func (*Conn) Spin(time.Duration) {}
