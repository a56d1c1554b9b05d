package store

import (
	"context"
	"database/sql"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

const (
	// applicationID, "hkcf", tells our files from other SQLite databases.
	applicationID = 0x686b6366
	schemaVersion = 1
)

//go:embed schema.sql
var schema string

var errForeign = errors.New("it is not a hookconform database")

// Open opens or creates the database at path, or one in memory if path is empty.
// No other process can use the file until Close.
func Open(path string) (*Store, error) {
	s, err := open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot use %s for data: %w", path, explain(err))
	}
	go s.commitLoop()
	return s, nil
}

func open(path string) (*Store, error) {
	source, err := dataSource(path)
	if err != nil {
		return nil, err
	}
	db, err := sql.Open("sqlite", source)
	if err != nil {
		return nil, err
	}
	conn, err := db.Conn(context.Background())
	if err != nil {
		db.Close()
		return nil, err
	}
	s := &Store{
		db:      db,
		tx:      &tx{conn: conn, statements: map[string]*sql.Stmt{}},
		work:    make(chan *operation),
		closing: make(chan struct{}),
		closed:  make(chan struct{}),
	}
	if err := s.tx.initialise(); err != nil {
		_ = s.release() // err is the cause to report
		return nil, err
	}
	return s, nil
}

func dataSource(path string) (string, error) {
	if path == "" {
		return ":memory:", nil
	}
	// The file holds signing secrets, and SQLite would create it readable by all.
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return "", err
	}
	file.Close()
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	// As a URI, a name may hold a question mark.
	source := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}
	return source.String(), nil
}

// initialise checks what the file is before it changes anything in it.
func (t *tx) initialise() error {
	// Two servers on one file would each send every pending delivery.
	if err := t.script("PRAGMA locking_mode = EXCLUSIVE"); err != nil {
		return err
	}
	var id, version, objects int
	err := t.row(`SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`, nil, &id, &version, &objects)
	switch {
	case err != nil:
		return err
	case objects > 0 && id != applicationID:
		return errForeign
	case version > schemaVersion:
		return fmt.Errorf("it has schema version %d, and this hookconform reads up to %d: upgrade hookconform", version, schemaVersion)
	}
	// With a write-ahead log, NORMAL loses nothing when the process is killed.
	err = t.script(`PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
		PRAGMA temp_store = MEMORY; PRAGMA cache_size = -16384; PRAGMA wal_autocheckpoint = 8192`)
	if err != nil {
		return err
	}
	if objects > 0 {
		return t.script("BEGIN EXCLUSIVE; COMMIT") // takes the lock now rather than at the first write
	}
	return t.script(fmt.Sprintf("BEGIN; %s; PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT",
		schema, applicationID, schemaVersion))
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
		}
	}
	return err
}
