package probe

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/excerpt"
)

const (
	// maxConnections leaves a database's connections to the endpoint.
	maxConnections = 4
	// maxRows is enough to see that a query yields more than one.
	maxRows = 2
)

// reader runs a query that cannot write.
type reader interface {
	// read yields at most maxRows. Its errors are those of cannotOpen and queryFailed.
	read(ctx context.Context, query, resource string) (columns int, rows [][]sql.NullString, err error)
	close()
}

// SQL is a query that can only read, with the resource id as its one parameter.
type SQL struct {
	reader  reader
	query   string
	timeout time.Duration
}

// NewSQL checks the settings without connecting: a launched endpoint has yet to create its tables.
// A relative SQLite path starts at dir. Its error is a *harness.SettingError.
func NewSQL(settings harness.SQL, dir string, timeout time.Duration) (s *SQL, err error) {
	s = &SQL{timeout: timeout}
	dsn, key := settings.DSN, "dsn"
	if dsn == "" {
		// The name is not quoted: it may be the address itself, under the wrong key.
		if dsn, key = strings.TrimSpace(os.Getenv(settings.DSNEnv)), "dsn_env"; dsn == "" {
			return nil, badSQL(key, "must be the name of an environment variable that is set")
		}
	}
	if s.query, err = withOneParameter(settings.Query, settings.Driver); err != nil {
		return nil, err
	}
	switch settings.Driver {
	case "postgres":
		s.reader, err = newPostgresReader(dsn)
	case "sqlite":
		s.reader, err = newSQLiteReader(dsn, dir, os.Geteuid())
	default:
		return nil, badSQL("driver", "is neither postgres nor sqlite")
	}
	if err != nil {
		return nil, badSQL(key, err.Error())
	}
	return s, nil
}

func badSQL(key, cause string) error {
	return &harness.SettingError{Key: "effects.sql." + key, Cause: cause}
}

// Effect is the probe.
func (s *SQL) Effect(ctx context.Context, resource string) (harness.Effect, error) {
	ctx, cancel := within(ctx, s.timeout)
	defer cancel()
	columns, rows, err := s.reader.read(ctx, s.query, resource)
	if err != nil {
		return harness.Effect{}, causeOr(ctx, err)
	}
	return effectOfRows(columns, rows)
}

// Close ends the connections.
func (s *SQL) Close() error {
	s.reader.close()
	return nil
}

func cannotOpen(err error) error {
	return fmt.Errorf("cannot open its database: %s", excerpt.End(err.Error()))
}

func queryFailed(err error) error {
	return fmt.Errorf("has a query that failed: %s", excerpt.Start(err.Error()))
}

func effectOfRows(columns int, rows [][]sql.NullString) (harness.Effect, error) {
	switch {
	case columns != 1 && columns != 2:
		return harness.Effect{}, fmt.Errorf("has a query that yields %d columns instead of a count and, optionally, a state", columns)
	case len(rows) == 0:
		return harness.Effect{}, nil
	case len(rows) > 1:
		return harness.Effect{}, errors.New("has a query that yields several rows instead of one with their count(*)")
	}
	count := rows[0][0]
	number, ok := parseCount(count.String)
	if count.Valid && !ok {
		return harness.Effect{}, fmt.Errorf("has a query that yields '%s' instead of a count", excerpt.Start(count.String))
	}
	effect := harness.Effect{Count: number}
	if columns == 2 {
		effect.State = rows[0][1].String
	}
	return effect, nil
}
