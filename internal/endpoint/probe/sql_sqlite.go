package probe

import (
	"context"
	"database/sql"
	"path/filepath"
	"strings"

	"github.com/hookconform/hookconform/internal/endpoint/probe/sqliteread"
)

type sqliteReader struct {
	path string
	// idle holds the connections that are not in use, and nil for each that has yet to be opened.
	idle chan *sqliteread.Conn
}

func newSQLiteReader(dsn, dir string) (*sqliteReader, error) {
	// The user's own options are dropped, as one of them could allow writing.
	path, _, _ := strings.Cut(strings.TrimPrefix(dsn, "file:"), "?")
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	r := &sqliteReader{path: path, idle: make(chan *sqliteread.Conn, maxConnections)}
	for range maxConnections {
		r.idle <- nil
	}
	return r, nil
}

func (r *sqliteReader) read(ctx context.Context, query, resource string) (columns int, rows [][]sql.NullString, err error) {
	var conn *sqliteread.Conn
	select {
	case conn = <-r.idle:
		defer func() { r.idle <- conn }()
	case <-ctx.Done():
		return 0, nil, cannotOpen(ctx.Err())
	}
	if conn == nil {
		if conn, err = sqliteread.Open(r.path); err != nil {
			return 0, nil, cannotOpen(err)
		}
	}
	result, err := conn.Query(ctx, query, resource, maxRows)
	if err != nil {
		return 0, nil, queryFailed(err)
	}
	return result.Columns, result.Rows, nil
}

// close waits for the queries that are under way.
func (r *sqliteReader) close() {
	for range maxConnections {
		if conn := <-r.idle; conn != nil {
			conn.Close()
		}
	}
	for range maxConnections { // so that a later call does not wait for ever
		r.idle <- nil
	}
}
