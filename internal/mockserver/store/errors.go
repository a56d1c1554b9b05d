package store

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// ErrNotFound is returned for an id that the store does not hold.
var ErrNotFound = errors.New("not found")

var (
	errClosed  = errors.New("the store is closed")
	errForeign = errors.New("it is not a hookconform database")
	errDamaged = errors.New("it is damaged; restore it, or remove it to start afresh")
)

// fileError names the file that a failure lies in.
type fileError struct {
	path  string
	cause error
}

func (e fileError) Error() string {
	return fmt.Sprintf("cannot use %s for data: %v", cmp.Or(e.path, "memory"), e.cause)
}

func (e fileError) Unwrap() error { return e.cause }

// Blame adds the file's name to an error about what the store holds, unless it has the name already.
func (s *Store) Blame(err error) error { return blame(s.path, err) }

func blame(path string, err error) error {
	if _, named := errors.AsType[fileError](err); named {
		return err
	}
	return fileError{path, explain(err)}
}

func explain(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if sqliteErr, ok := errors.AsType[*sqlite.Error](err); ok {
		switch sqliteErr.Code() & 0xff {
		case sqlite3.SQLITE_BUSY:
			return errors.New("another process is using it")
		case sqlite3.SQLITE_NOTADB:
			return errForeign
		case sqlite3.SQLITE_CORRUPT:
			return errDamaged
		}
	}
	return err
}
