package probe

import (
	"database/sql"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
)

const countWork = "SELECT count(*) FROM work WHERE id = $1"

func TestEachWayToWriteTheParameter(t *testing.T) {
	eachDatabase(t, func(t *testing.T, d database) {
		for _, parameter := range []string{"?", "?1", "%s"} {
			query := strings.ReplaceAll(`SELECT count(*), 'it''s ? $2' AS "?" /* ? */ FROM work WHERE state = @ OR id = @ -- $2`, "@", parameter)
			assertEffect(t, d.probe(t, query, patient), "r1", harness.Effect{Count: 2, State: "it's ? $2"})
		}
		if d.settings.Driver == "postgres" {
			assertEffect(t, d.probe(t, `SELECT count(*) FROM work WHERE '{"done":1}'::jsonb ? state AND id = $1`, patient), "r1", harness.Effect{Count: 1})
		}
	})
}

func TestTheAddressesThatFrameworksWrite(t *testing.T) {
	eachDatabase(t, func(t *testing.T, d database) {
		file := filepath.ToSlash(filepath.Join(d.dir, "my app.db"))
		addresses := []string{
			"sqlite:///my app.db", "sqlite:///" + file, "sqlite://" + file, "sqlite+aiosqlite:///./my app.db", "sqlite3:my app.db",
			"jdbc:sqlite:" + file, "file:./my%20app.db?connection_limit=1", "file://" + file,
		}
		if d.settings.Driver == "postgres" {
			server, err := url.Parse(d.settings.DSN)
			require.NoError(t, err)
			schema := server.Query().Get("search_path")
			rest := strings.TrimPrefix(server.String(), server.Scheme)
			bare, _, _ := strings.Cut(rest, "?")
			addresses = []string{
				"postgresql+psycopg2" + rest, "postgresql+asyncpg" + bare + "?ssl=prefer&search_path=" + schema, "postgres" + rest + "&serverVersion=16&charset=utf8",
				"postgresql" + bare + "?schema=" + schema + "&connection_limit=5&pgbouncer=true", "jdbc:postgresql" + bare + "?currentSchema=" + schema,
			}
		}
		for _, d.settings.DSN = range addresses {
			assertEffect(t, d.probe(t, countWork, patient), "r1", harness.Effect{Count: 2})
			_, err := d.probe(t, "DELETE FROM work WHERE id = $1 RETURNING 1", patient)(t.Context(), "r1")
			assert.Regexp(t, "read-?only", err)
		}
	})
}

// writeAndClose works as an endpoint that opens its database for each request.
func writeAndClose(t *testing.T, path, statements string) {
	db, err := sql.Open("sqlite", path)
	require.NoError(t, err)
	defer db.Close()
	_, err = db.Exec(statements)
	require.NoError(t, err)
}

func TestPrismasFileIsFoundOnceItIsMade(t *testing.T) {
	d := database{harness.SQL{Driver: "sqlite", DSN: "file:./dev.db"}, t.TempDir()}
	probe := d.probe(t, countWork, patient)
	_, err := probe(t.Context(), "r1")
	assert.ErrorContains(t, err, filepath.Join("prisma", "dev.db"))

	require.NoError(t, os.Mkdir(filepath.Join(d.dir, "prisma"), 0o700))
	writeAndClose(t, filepath.Join(d.dir, "prisma", "dev.db"), "CREATE TABLE work AS SELECT 'r1' AS id")
	assertEffect(t, probe, "r1", harness.Effect{Count: 1})
}
