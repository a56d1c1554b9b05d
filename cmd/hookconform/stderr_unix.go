//go:build unix

package main

import (
	"os"

	"golang.org/x/sys/unix"
)

// standardError returns a copy of it under another number. Go ends a program that writes to a closed pipe on
// descriptor 2, so a line of progress would end a run whose SSH session has gone, before it has cleaned up.
func standardError() *os.File {
	descriptor, err := unix.FcntlInt(uintptr(unix.Stderr), unix.F_DUPFD_CLOEXEC, unix.Stderr+1)
	if err != nil {
		return os.Stderr
	}
	return os.NewFile(uintptr(descriptor), os.Stderr.Name())
}
