package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// private is the mode of every file of the store, since they hold signing secrets.
const private fs.FileMode = 0o600

// createPrivate creates the file if it is missing. SQLite would create it readable by all.
func createPrivate(path string) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return errors.New("it is not a regular file")
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, private)
	if err != nil {
		return err
	}
	return file.Close()
}

// makePrivate closes a database and its side files to other users. Later side files inherit the database's mode.
func makePrivate(path string) error {
	if path == "" {
		return nil
	}
	target, err := filepath.EvalSymlinks(path) // the side files lie beside a link's target
	if err != nil {
		return err
	}
	for _, suffix := range []string{"", "-wal", "-shm", "-journal"} {
		info, err := os.Lstat(target + suffix)
		if err != nil || !info.Mode().IsRegular() || info.Mode().Perm()&^private == 0 {
			continue
		}
		if err := os.Chmod(target+suffix, private); err != nil {
			return fmt.Errorf("it would hold secrets, and %s cannot be closed to other users: %w", info.Name(), explain(err))
		}
	}
	return nil
}
