package probe

import (
	"database/sql"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib" // the tests write, as the endpoint would
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/dev/testkit"
)

// database holds a table work with two rows for r1.
type database struct {
	settings harness.SQL
	dir      string
}

func eachDatabase(t *testing.T, test func(*testing.T, database)) {
	run := func(t *testing.T, driver, dsn string, d database) {
		db, err := sql.Open(driver, dsn)
		require.NoError(t, err)
		defer db.Close()
		_, err = db.Exec(`CREATE TABLE work (id text, state text); INSERT INTO work VALUES ('r1', 'begun'), ('r1', 'done')`)
		require.NoError(t, err)
		test(t, d)
	}
	t.Run("sqlite", func(t *testing.T) {
		dir := t.TempDir()
		settings := harness.SQL{Driver: "sqlite", DSN: "file:my app.db?mode=rwc"}
		run(t, "sqlite", filepath.Join(dir, "my app.db")+"?_pragma=journal_mode(wal)", database{settings, dir})
	})
	t.Run("postgres", func(t *testing.T) {
		dsn := testkit.Postgres(t)
		run(t, "pgx", dsn, database{settings: harness.SQL{Driver: "postgres", DSN: dsn + "&default_query_exec_mode=simple_protocol"}})
	})
}

func (d database) probe(t *testing.T, query string, timeout time.Duration) Func {
	d.settings.Query = query
	s, err := NewSQL(d.settings, d.dir, timeout)
	require.NoError(t, err)
	t.Cleanup(func() { s.Close() })
	return s.Effect
}

func TestSQLReadsACountAndAState(t *testing.T) {
	eachDatabase(t, func(t *testing.T, d database) {
		count := d.probe(t, "SELECT count(*), max(state) FROM work WHERE id = $1 OR state = $1;\n", patient)
		assertEffect(t, count, "r1", harness.Effect{Count: 2, State: "done"})
		assertEffect(t, count, "r2", harness.Effect{})
		assertEffect(t, count, "' OR ''='", harness.Effect{})
		assertEffect(t, d.probe(t, "SELECT 1 FROM work WHERE id = $1", patient), "r2", harness.Effect{})
		assertEffect(t, d.probe(t, "SELECT sum(1) FROM work WHERE id = $1", patient), "r2", harness.Effect{})
	})
}

func TestSQLReadsValuesOfOtherTypesAsText(t *testing.T) {
	eachDatabase(t, func(t *testing.T, d database) {
		states := map[string]string{"7": "7", "''": "", "'Trébol'": "Trébol", "CAST(1.5 AS real)": "1.5", "CAST(NULL AS real)": ""}
		if d.settings.Driver == "postgres" {
			states["true"], states["1.50"], states["'{1}'::int[]"] = "true", "1.50", "{1}"
			states["timestamp '2026-03-04 12:00'"] = "2026-03-04T12:00:00Z"
		}
		for value, want := range states {
			probe := d.probe(t, "SELECT CAST(count(*) AS real), "+value+" FROM work WHERE id = $1 -- a remark", patient)
			assertEffect(t, probe, "r1", harness.Effect{Count: 2, State: want})
		}
	})
}

func TestSQLServesMoreCallersThanItHasConnections(t *testing.T) {
	eachDatabase(t, func(t *testing.T, d database) {
		probe := d.probe(t, "SELECT count(*) FROM work WHERE id = $1", patient)
		var callers sync.WaitGroup
		for range 10 * maxConnections {
			callers.Go(func() { assertEffect(t, probe, "r1", harness.Effect{Count: 2}) })
		}
		callers.Wait()
	})
}

func TestSQLiteWaitsForAWriterAndHoldsNoLockAfterwards(t *testing.T) {
	d := database{harness.SQL{Driver: "sqlite", DSN: "app.db"}, t.TempDir()}
	db, err := sql.Open("sqlite", filepath.Join(d.dir, "app.db"))
	require.NoError(t, err)
	defer db.Close()
	db.SetMaxOpenConns(1)
	write := func(statements string) {
		_, err := db.Exec(statements)
		assert.NoError(t, err)
	}
	const query = "SELECT count(*) FROM work WHERE id = ?"
	write("CREATE TABLE work (id text); BEGIN EXCLUSIVE; INSERT INTO work VALUES ('r1')")
	probe := d.probe(t, query, patient)
	time.AfterFunc(impatient, func() { write("PRAGMA busy_timeout = 60000; COMMIT") })
	assertEffect(t, probe, "r1", harness.Effect{Count: 1})
	write("PRAGMA busy_timeout = 0; INSERT INTO work VALUES ('r1')")
	assertEffect(t, probe, "r1", harness.Effect{Count: 2})
}

func TestSQLCannotWrite(t *testing.T) {
	eachDatabase(t, func(t *testing.T, d database) {
		for _, query := range []string{
			"DELETE FROM work WHERE id = $1 RETURNING 1",
			"COMMIT; DELETE FROM work WHERE id = $1 RETURNING 1",
			"PRAGMA query_only = 0; COMMIT; DELETE FROM work WHERE id = $1 RETURNING 1",
		} {
			_, err := d.probe(t, query, patient)(t.Context(), "r1")
			assert.ErrorContains(t, err, "has a query that failed", query)
		}
		assertEffect(t, d.probe(t, "SELECT count(*) FROM work WHERE id = $1", patient), "r1", harness.Effect{Count: 2})
	})
}

func TestSQLThatYieldsNoCount(t *testing.T) {
	eachDatabase(t, func(t *testing.T, d database) {
		for query, want := range map[string]string{
			"SELECT 1 FROM work WHERE id = $1":          "several rows",
			"SELECT max(state) FROM work WHERE id = $1": "yields 'done' instead of a count",
			"SELECT -count(*) FROM work WHERE id = $1":  "yields '-2'",
			"SELECT 1, 2, 3 FROM work WHERE id = $1":    "3 columns",
			"SELECT count(*) FROM gone WHERE id = $1":   "gone",
		} {
			_, err := d.probe(t, query, patient)(t.Context(), "r1")
			assert.ErrorContains(t, err, want)
		}
	})
}

func TestAnEndlessQueryIsEnded(t *testing.T) {
	eachDatabase(t, func(t *testing.T, d database) {
		query := "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n WHERE CAST(i AS text) = $1"
		if d.settings.Driver == "postgres" {
			query = "SELECT count(*) FROM pg_sleep(600) WHERE $1 = 'r1'"
		}
		_, err := d.probe(t, query, impatient)(t.Context(), "r1")
		assert.EqualError(t, err, "did not answer within 50ms")
	})
}

func TestAMissingSQLiteFileIsNotCreated(t *testing.T) {
	d := database{harness.SQL{Driver: "sqlite", DSN: "missing.db"}, t.TempDir()}
	_, err := d.probe(t, "SELECT count(*) FROM work WHERE id = ?", patient)(t.Context(), "r1")
	assert.ErrorContains(t, err, "cannot open its database")
	assert.NoFileExists(t, filepath.Join(d.dir, "missing.db"))
}

func TestBadSQLSettings(t *testing.T) {
	const password = "hunter2"
	for want, settings := range map[string]harness.SQL{
		"needs $1":                  {Driver: "sqlite", DSN: "app.db", Query: "SELECT count(*) FROM work WHERE id = '{resource_id}'"},
		"neither postgres nor":      {Driver: "mysql", DSN: "app", Query: "SELECT $1"},
		"invalid connection string": {Driver: "postgres", Query: "SELECT $1", DSN: "postgres://app:" + password + "/x@[bad"},
	} {
		_, err := NewSQL(settings, "", patient)
		require.ErrorContains(t, err, want)
		assert.False(t, strings.Contains(err.Error(), password))
	}
}
