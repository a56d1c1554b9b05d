// Package store keeps the mock server's endpoints, events and delivery log in SQLite.
package store

import (
	"context"
	"database/sql"
	"errors"
	"sync"
)

// maxGroup bounds how long the first operation of a group waits for the last.
const maxGroup = 256

// Store is safe for concurrent use. A method returns once its change is committed.
//
// One goroutine owns the only connection. It runs all the operations that are
// waiting in one transaction, so under load many callers share the cost of a commit.
type Store struct {
	path      string
	db        *sql.DB
	tx        *tx
	work      chan *operation
	closing   chan struct{}
	closed    chan struct{}
	closeOnce sync.Once
	closeErr  error
}

type operation struct {
	run  func(*tx) error
	err  error
	done chan struct{}
}

// Close finishes the running operations and releases the file.
func (s *Store) Close() error {
	s.closeOnce.Do(func() {
		close(s.closing)
		<-s.closed
		s.closeErr = s.release()
	})
	return s.closeErr
}

func (s *Store) release() error {
	for _, statement := range s.tx.statements {
		statement.Close()
	}
	return errors.Join(s.tx.conn.Close(), s.db.Close())
}

// do runs one operation. It may return ErrNotFound before it has changed anything;
// any other error undoes and fails its whole group.
func (s *Store) do(run func(*tx) error) error {
	op := &operation{run: run, done: make(chan struct{})}
	select {
	case s.work <- op:
		<-op.done
		return op.err
	case <-s.closing:
		return errClosed
	}
}

func (s *Store) commitLoop() {
	defer close(s.closed)
	for {
		select {
		case first := <-s.work:
			group, err := s.commit(first)
			for _, op := range group {
				if err != nil {
					op.err = s.Blame(err)
				}
				close(op.done)
			}
		case <-s.closing:
			return
		}
	}
}

// commit runs first, and whatever arrives in the meantime, as one transaction.
func (s *Store) commit(first *operation) (group []*operation, err error) {
	if _, err := s.tx.exec("BEGIN"); err != nil {
		return []*operation{first}, err
	}
	for op := first; op != nil; op = s.waiting(len(group)) {
		group = append(group, op)
		if op.err = op.run(s.tx); op.err != nil && !errors.Is(op.err, ErrNotFound) {
			err = op.err
			break
		}
	}
	if err == nil {
		_, err = s.tx.exec("COMMIT")
	}
	if err != nil {
		_, _ = s.tx.exec("ROLLBACK") // SQLite may have rolled back already
	}
	return group, err
}

func (s *Store) waiting(taken int) *operation {
	if taken >= maxGroup {
		return nil
	}
	select {
	case op := <-s.work:
		return op
	default:
		return nil
	}
}

// tx is the connection as an operation sees it. Each query is compiled once.
type tx struct {
	conn       *sql.Conn
	statements map[string]*sql.Stmt
}

func (t *tx) prepare(query string) (*sql.Stmt, error) {
	if statement, ok := t.statements[query]; ok {
		return statement, nil
	}
	statement, err := t.conn.PrepareContext(context.Background(), query)
	if err == nil {
		t.statements[query] = statement
	}
	return statement, err
}

func (t *tx) script(queries string) error {
	_, err := t.conn.ExecContext(context.Background(), queries)
	return err
}

func (t *tx) exec(query string, args ...any) (sql.Result, error) {
	statement, err := t.prepare(query)
	if err != nil {
		return nil, err
	}
	return statement.Exec(args...)
}

func (t *tx) insert(query string, args ...any) (id int64, err error) {
	result, err := t.exec(query, args...)
	if err != nil {
		return 0, err
	}
	return result.LastInsertId()
}

func (t *tx) row(query string, args []any, into ...any) error {
	statement, err := t.prepare(query)
	if err != nil {
		return err
	}
	if err = statement.QueryRow(args...).Scan(into...); errors.Is(err, sql.ErrNoRows) {
		return ErrNotFound
	}
	return err
}

// collect returns one value for each row of a query.
func collect[T any](t *tx, scan func(*sql.Rows) (T, error), query string, args ...any) ([]T, error) {
	statement, err := t.prepare(query)
	if err != nil {
		return nil, err
	}
	rows, err := statement.Query(args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var values []T
	for rows.Next() {
		value, err := scan(rows)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, rows.Err()
}

// list is collect as an operation of its own.
func list[T any](s *Store, scan func(*sql.Rows) (T, error), query string, args ...any) (values []T, err error) {
	err = s.do(func(t *tx) (err error) {
		values, err = collect(t, scan, query, args...)
		return err
	})
	return values, err
}
