//go:build unix

package e2e

import (
	"database/sql"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite" // the test writes, as the endpoint would

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

func TestAMistakeInOneEndpointsSettingsStopsTheRunBeforeItSends(t *testing.T) {
	t.Parallel()
	handler := newStallingHandler(trevexReceiver(t), false)
	dir := folderWithConfig(t, `defaults: {provider: trevex, url: %q, only: [delivery.genuine]}
endpoints:
  - name: sound
  - name: mistaken
    effects: {sql: {driver: postgres, dsn: "postgres://[bad", query: SELECT $1}}`, serveHandler(t, handler)+"/webhook")
	call := prepareCommand(t, dir, "run").expectExit(t, report.ExitUsage)
	assert.Contains(t, call.stderr.String(), "hookconform: hookconform.yaml:5: effects.sql.dsn gives an invalid connection string")
	assert.Zero(t, handler.requests.Load())
}

func TestTheSQLiteProbeLeavesNoFileOfAnotherUser(t *testing.T) {
	t.Parallel()
	if os.Geteuid() != 0 {
		testkit.Missing(t, "only root can act as two other users")
	}
	const owner, stranger = 61001, 61002
	dir := t.TempDir()
	require.NoError(t, os.Chmod(filepath.Dir(dir), 0o755))
	require.NoError(t, os.Chmod(dir, 0o777))
	program, err := os.ReadFile(testkit.Binary(t))
	require.NoError(t, err)
	// The lock keeps a process that another test starts from inheriting the open file, which could then not be run.
	syscall.ForkLock.RLock()
	err = os.WriteFile(filepath.Join(dir, "hookconform"), program, 0o755)
	syscall.ForkLock.RUnlock()
	require.NoError(t, err)
	server := serveHandler(t, trevexReceiver(t))

	for _, user := range []uint32{stranger, owner, 0} {
		path := filepath.Join(dir, "app.db")
		db, err := sql.Open("sqlite", path)
		require.NoError(t, err)
		_, err = db.Exec("PRAGMA journal_mode = wal; CREATE TABLE IF NOT EXISTS work (id text)")
		require.NoError(t, err)
		require.NoError(t, db.Close())
		require.NoError(t, os.Chown(path, owner, owner))

		call := prepareCommand(t, dir, "run", "--provider", "trevex", "--url", server+"/webhook", "--only", "delivery.genuine", "--settle", "100ms",
			"--effects-sql-driver", "sqlite", "--effects-sql-dsn", "app.db", "--effects-sql-query", "SELECT count(*) FROM work WHERE id = $1")
		call.Path = filepath.Join(dir, "hookconform")
		call.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: user, Gid: user}}
		_ = call.Run() // the empty table decides nothing
		require.NotNil(t, call.ProcessState)

		sideFiles, err := filepath.Glob(path + "-*")
		require.NoError(t, err)
		if user == stranger {
			assert.Contains(t, call.stderr.String(), "--effects-sql-dsn gives another user's SQLite file in WAL mode")
			assert.Empty(t, sideFiles)
			continue
		}
		assert.NotEmpty(t, sideFiles, "user %d should have read the file: %s", user, &call.stderr)
		for _, name := range sideFiles {
			file, err := os.Stat(name)
			require.NoError(t, err)
			assert.EqualValues(t, owner, file.Sys().(*syscall.Stat_t).Uid, "%s, as user %d", name, user)
		}
	}
}
