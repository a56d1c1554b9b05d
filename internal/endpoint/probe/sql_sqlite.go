package probe

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"sync"

	_ "modernc.org/sqlite" // registers the sqlite driver
)

// sqliteReader looks for its file when it is first asked, since a launched endpoint has yet to make it.
type sqliteReader struct {
	paths []string
	// user is the id under which this process makes files.
	user int

	mu   sync.Mutex
	path string
	db   *sql.DB
	// alone is held while another user's file is read, so that usesWAL drops the lock of no query.
	alone sync.Mutex
}

func newSQLiteReader(dsn, dir string, user int) (*sqliteReader, error) {
	paths, err := sqlitePaths(dsn, dir)
	if err != nil {
		return nil, err
	}
	if path, err := firstFile(paths); err == nil && makesForeignFiles(user, path) && usesWAL(path) {
		return nil, fmt.Errorf("gives %w", errSideFiles)
	}
	return &sqliteReader{paths: paths, user: user}, nil
}

func (r *sqliteReader) open() (err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.db != nil {
		return nil
	}
	if r.path, err = firstFile(r.paths); err != nil {
		return err
	}
	address := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(r.path), "/"),
		RawQuery: "mode=ro&_pragma=busy_timeout(5000)&_pragma=query_only(1)",
	}
	if r.db, err = sql.Open("sqlite", address.String()); err != nil {
		return err
	}
	r.db.SetMaxOpenConns(maxConnections)
	r.db.SetMaxIdleConns(maxConnections)
	return nil
}

func (r *sqliteReader) read(ctx context.Context, query, resource string) (columns int, rows [][]sql.NullString, err error) {
	if err := r.open(); err != nil {
		return 0, nil, cannotOpen(err)
	}
	if makesForeignFiles(r.user, r.path) {
		r.alone.Lock()
		defer r.alone.Unlock()
		if usesWAL(r.path) {
			return 0, nil, fmt.Errorf("will not read %w", errSideFiles)
		}
	}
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

func (r *sqliteReader) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.db != nil {
		_ = r.db.Close() // it has written nothing
	}
}
