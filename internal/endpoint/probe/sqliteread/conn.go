// Package sqliteread reads a SQLite file through the engine in modernc.org/sqlite/lib.
//
// It stands in for that module's driver, which registers the name "sqlite" with database/sql as soon as it is
// imported. A program that has another driver of that name, as many users of GORM do, would panic before it starts.
package sqliteread

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

const (
	// lockPatience is how long a query waits for a writer.
	lockPatience = 5 * time.Second
	retryWait    = 2 * time.Millisecond
	// pointerSize is the room for a pointer that the engine returns through an argument, on any platform.
	pointerSize = 8
)

var errLocked = errors.New("database is locked")

// The driver makes this call too. Without it the engine misreads the page size on linux/arm64.
func init() { sqlite3.PatchIssue199() }

// Conn is a connection that cannot write. It serves one goroutine at a time.
type Conn struct {
	tls *libc.TLS
	db  uintptr
}

// Result is what the last statement of a query yielded, as text.
type Result struct {
	Columns int
	Rows    [][]sql.NullString
}

// Open opens a file that exists.
func Open(path string) (*Conn, error) {
	name, err := libc.CString(path)
	if err != nil {
		return nil, err
	}
	c := &Conn{tls: libc.NewTLS()}
	out := c.tls.Alloc(pointerSize)
	code := sqlite3.Xsqlite3_open_v2(c.tls, name, out, sqlite3.SQLITE_OPEN_READONLY|sqlite3.SQLITE_OPEN_FULLMUTEX, 0)
	c.db = libc.AtomicLoadPUintptr(out)
	c.tls.Free(pointerSize)
	libc.Xfree(c.tls, name)
	if err := c.errorOf(code); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Close ends the connection.
func (c *Conn) Close() {
	sqlite3.Xsqlite3_close_v2(c.tls, c.db)
	c.tls.Close()
}

// Query runs the statements in one transaction, with the argument for each parameter, and reads at most maxRows.
func (c *Conn) Query(ctx context.Context, query, argument string, maxRows int) (Result, error) {
	// The engine's own wait for a lock could not be cancelled.
	for deadline := time.Now().Add(lockPatience); ; time.Sleep(retryWait) {
		stop := c.interruptWhenDone(ctx)
		result, err := c.run("PRAGMA query_only = 1; BEGIN; "+query, argument, maxRows)
		stop()
		_, _ = c.run("ROLLBACK", "", 1) // fails only if the transaction has already ended
		if !errors.Is(err, errLocked) || ctx.Err() != nil || time.Now().After(deadline) {
			return result, err
		}
	}
}

// interruptWhenDone keeps interrupting until it is stopped, since the engine forgets an interrupt between statements.
func (c *Conn) interruptWhenDone(ctx context.Context) (stop func()) {
	stopping := make(chan struct{})
	cancel := context.AfterFunc(ctx, func() {
		tls := libc.NewTLS()
		defer tls.Close()
		for {
			sqlite3.Xsqlite3_interrupt(tls, c.db)
			select {
			case <-stopping:
				return
			case <-time.After(retryWait):
			}
		}
	})
	return func() {
		if !cancel() {
			stopping <- struct{}{}
		}
	}
}

func (c *Conn) errorOf(code int32) error {
	switch code {
	case sqlite3.SQLITE_OK, sqlite3.SQLITE_DONE:
		return nil
	case sqlite3.SQLITE_BUSY:
		return errLocked
	}
	return errors.New(libc.GoString(sqlite3.Xsqlite3_errmsg(c.tls, c.db)))
}
