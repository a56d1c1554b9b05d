package probe

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite" // registers the sqlite driver

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/excerpt"
)

// maxConnections leaves a database's connections to the endpoint.
const maxConnections = 4

// SQL is a query that can only read, with the resource id as its one parameter.
type SQL struct {
	// Password is the one in the connection string, if any.
	Password string

	db      *sql.DB
	query   string
	timeout time.Duration
}

// NewSQL checks the settings without connecting: a launched endpoint has yet to create its tables.
// A relative SQLite path starts at dir.
func NewSQL(settings harness.SQL, dir string, timeout time.Duration) (s *SQL, err error) {
	if strings.Contains(settings.Query, placeholder) || !strings.Contains(settings.Query, "$1") && !strings.Contains(settings.Query, "?") {
		return nil, errors.New("needs $1 in its query, without quotes, where the resource id goes")
	}
	s = &SQL{query: settings.Query, timeout: timeout}
	switch settings.Driver {
	case "postgres":
		err = s.openPostgres(settings.DSN)
	case "sqlite":
		err = s.openSQLite(settings.DSN, dir)
	default:
		err = fmt.Errorf("has the driver %q, which is neither postgres nor sqlite", settings.Driver)
	}
	if err != nil {
		return nil, err
	}
	s.db.SetMaxOpenConns(maxConnections)
	s.db.SetMaxIdleConns(maxConnections)
	return s, nil
}

func (s *SQL) openPostgres(dsn string) error {
	config, err := pgx.ParseConfig(dsn)
	if err != nil { // its text may hold the password
		return errors.New("has an invalid connection string; the form is postgres://user:password@host:5432/database")
	}
	// This mode sends the id apart from the query, allows only one statement, and works through PgBouncer.
	config.DefaultQueryExecMode = pgx.QueryExecModeExec
	s.db, s.Password = stdlib.OpenDB(*config), config.Password
	return nil
}

func (s *SQL) openSQLite(dsn, dir string) error {
	// The user's own options are dropped, as one of them could allow writing.
	path, _, _ := strings.Cut(strings.TrimPrefix(dsn, "file:"), "?")
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	address := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: "mode=ro&_pragma=busy_timeout(5000)&_pragma=query_only(1)",
	}
	s.db, err = sql.Open("sqlite", address.String())
	return err
}

// Effect is the probe.
func (s *SQL) Effect(ctx context.Context, resource string) (harness.Effect, error) {
	ctx, cancel := within(ctx, s.timeout)
	defer cancel()
	tx, err := s.db.BeginTx(ctx, &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return harness.Effect{}, causeOr(ctx, fmt.Errorf("cannot open its database: %s", excerpt.End(err.Error())))
	}
	defer func() { _ = tx.Rollback() }() // there is nothing to keep
	rows, err := tx.QueryContext(ctx, s.query, resource)
	if err != nil {
		return harness.Effect{}, causeOr(ctx, queryFailed(err))
	}
	defer rows.Close()
	effect, err := readEffect(rows)
	if rows.Err() != nil {
		return harness.Effect{}, causeOr(ctx, queryFailed(rows.Err()))
	}
	return effect, err
}

// Close ends the connections.
func (s *SQL) Close() error {
	return s.db.Close()
}

func queryFailed(err error) error {
	return fmt.Errorf("has a query that failed: %s", excerpt.Start(err.Error()))
}

func readEffect(rows *sql.Rows) (harness.Effect, error) {
	columns, err := rows.Columns()
	if err != nil {
		return harness.Effect{}, queryFailed(err)
	}
	if len(columns) != 1 && len(columns) != 2 {
		return harness.Effect{}, fmt.Errorf("has a query that yields %d columns instead of a count and, optionally, a state", len(columns))
	}
	if !rows.Next() {
		return harness.Effect{}, nil
	}
	var count, state sql.NullString
	if err := rows.Scan([]any{&count, &state}[:len(columns)]...); err != nil {
		return harness.Effect{}, queryFailed(err)
	}
	if rows.Next() {
		return harness.Effect{}, errors.New("has a query that yields several rows instead of one with their count(*)")
	}
	number, ok := parseCount(count.String)
	if count.Valid && !ok {
		return harness.Effect{}, fmt.Errorf("has a query that yields '%s' instead of a count", excerpt.Start(count.String))
	}
	return harness.Effect{Count: number, State: state.String}, nil
}
