package store

import (
	"context"
	"database/sql"
	_ "embed"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
)

const (
	// applicationID, "hkcf", tells our files from other SQLite databases.
	applicationID = 0x686b6366
	schemaVersion = 1
)

//go:embed schema.sql
var schema string

// Open opens or creates the database at path, or one in memory if path is empty.
// No other process can use the file until Close.
func Open(path string) (*Store, error) {
	s, err := open(path)
	if err != nil {
		return nil, blame(path, err)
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
		path:    path,
		db:      db,
		tx:      &tx{conn: conn, statements: map[string]*sql.Stmt{}},
		work:    make(chan *operation),
		closing: make(chan struct{}),
		closed:  make(chan struct{}),
	}
	if err := s.tx.initialise(path); err != nil {
		_ = s.release() // err is the cause to report
		return nil, err
	}
	return s, nil
}

func dataSource(path string) (string, error) {
	if path == "" {
		return ":memory:", nil
	}
	if err := createPrivate(path); err != nil {
		return "", err
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	// As a URI, a name may hold a question mark.
	source := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}
	return source.String(), nil
}

// initialise checks what the file is before it changes anything in it.
func (t *tx) initialise(path string) error {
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
	case objects > 0:
		err = t.checkSound()
	}
	if err != nil {
		return err
	}
	if err := makePrivate(path); err != nil {
		return err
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

// checkSound finds damage at the start, which would otherwise fail some later request.
func (t *tx) checkSound() error {
	var verdict string
	if err := t.row("PRAGMA quick_check(1)", nil, &verdict); err != nil {
		return err
	}
	if verdict != "ok" {
		return errDamaged
	}
	// The other tables are read whole when a server starts.
	return t.script("SELECT " + deliveryColumns + ", d.event, e.body, a.delivery, a.record FROM deliveries d, events e, attempts a LIMIT 0")
}
