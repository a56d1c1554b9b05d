package probe

import (
	"cmp"
	"context"
	"database/sql"
	"net/url"
	"path/filepath"
	"strings"

	_ "modernc.org/sqlite" // registers the sqlite driver
)

type sqliteReader struct{ db *sql.DB }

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
	address := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: "mode=ro&_pragma=busy_timeout(5000)&_pragma=query_only(1)",
	}
	db, err := sql.Open("sqlite", address.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(maxConnections)
	db.SetMaxIdleConns(maxConnections)
	return &sqliteReader{db}, nil
}

func (r *sqliteReader) read(ctx context.Context, query, resource string) (columns int, rows [][]sql.NullString, err error) {
	tx, err := r.db.BeginTx(ctx, &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return 0, nil, cannotOpen(err)
	}
	defer func() { _ = tx.Rollback() }() // there is nothing to keep
	result, err := tx.QueryContext(ctx, query, resource)
	if err != nil {
		return 0, nil, queryFailed(err)
	}
	defer result.Close()
	names, err := result.Columns()
	for err == nil && len(rows) < maxRows && result.Next() {
		row, cells := make([]sql.NullString, len(names)), make([]any, len(names))
		for i := range row {
			cells[i] = &row[i]
		}
		rows, err = append(rows, row), result.Scan(cells...)
	}
	if err = cmp.Or(err, result.Err()); err != nil {
		return 0, nil, queryFailed(err)
	}
	return len(names), rows, nil
}

func (r *sqliteReader) close() { _ = r.db.Close() } // it has written nothing
