//go:build unix

package probe

import (
	"path/filepath"

	"golang.org/x/sys/unix"
)

// makesForeignFiles reports whether user can make files beside a database that would not belong to its owner.
// SQLite hands those that root makes over to the owner.
func makesForeignFiles(user int, path string) bool {
	var file unix.Stat_t
	return user != 0 && unix.Stat(path, &file) == nil && int(file.Uid) != user && unix.Access(filepath.Dir(path), unix.W_OK) == nil
}
