package store

import (
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func mustOpen(t *testing.T, path string) *Store {
	t.Helper()
	s, err := Open(path)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

func count(t *testing.T, s *Store, table string) (rows int) {
	t.Helper()
	require.NoError(t, s.do(func(t *tx) error { return t.row("SELECT count(*) FROM "+table, nil, &rows) }))
	return rows
}

func TestConcurrentWritesAreAllKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "déjà vu #1 100%.db")
	s := mustOpen(t, path)
	var writers sync.WaitGroup
	for i := range 100 {
		writers.Go(func() {
			deliveries := []Delivery{{Status: Pending}}
			if assert.NoError(t, s.AddEvent(&Event{ID: strconv.Itoa(i)}, deliveries)) {
				stored, err := s.Delivery(deliveries[0].ID)
				assert.NoError(t, err)
				assert.Equal(t, strconv.Itoa(i), stored.Event.ID)
			}
			_, err := s.History("nobody", "nothing", 1)
			assert.ErrorIs(t, err, ErrNotFound, "which must not undo the others of its group")
		})
	}
	writers.Wait()
	require.NoError(t, s.Close())
	assert.ErrorIs(t, s.AddEvent(&Event{}, nil), errClosed)

	waiting, err := mustOpen(t, path).Waiting()
	require.NoError(t, err)
	assert.Len(t, waiting, 100)
	if info, err := os.Stat(path); assert.NoError(t, err) && runtime.GOOS != "windows" {
		assert.Equal(t, os.FileMode(0o600), info.Mode().Perm(), "the file holds secrets")
		assert.Positive(t, info.Size())
	}
}

func TestAFailedOperationLeavesNothingBehind(t *testing.T) {
	s := mustOpen(t, "")
	errBroken := errors.New("broken")
	err := s.do(func(t *tx) error { return errors.Join(t.addDelivery(&Delivery{}), errBroken) })
	assert.ErrorIs(t, err, errBroken)
	assert.Zero(t, count(t, s, "deliveries"))
}

func TestPruningKeepsTheNewestAndThePending(t *testing.T) {
	s := mustOpen(t, "")
	for i := range pruneBatch + 10 {
		status := Delivered
		if i == 1 {
			status = Pending
		}
		require.NoError(t, s.AddEvent(&Event{}, []Delivery{{Status: status, Attempts: []Attempt{{Number: 1}}}}))
	}
	require.NoError(t, s.Prune(2))

	log, err := s.Log(Filter{})
	require.NoError(t, err)
	var ids []int64
	for _, delivery := range log {
		ids = append(ids, delivery.ID)
	}
	assert.Equal(t, []int64{pruneBatch + 10, pruneBatch + 9, 2}, ids)
	for _, table := range []string{"events", "deliveries", "attempts"} {
		assert.Equal(t, 3, count(t, s, table), table)
	}
	assert.ErrorIs(t, s.AddDelivery(&Delivery{Event: Event{Seq: 1}}), ErrNotFound)
}

func TestMemosExpire(t *testing.T) {
	s := mustOpen(t, "")
	expiries := map[string]time.Time{"never": {}, "later": time.Now().Add(time.Hour), "past": time.Now().Add(-time.Hour)}
	for name, expires := range expiries {
		require.NoError(t, s.Remember(name, 1, expires))
		found, err := s.Recall(name, new(int))
		require.NoError(t, err)
		assert.Equal(t, name != "past", found, name)
	}
	require.NoError(t, s.Prune(1))
	assert.Equal(t, 2, count(t, s, "memos"))
}

func TestUnusableFilesAreExplainedAndLeftAlone(t *testing.T) {
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	alter := func(name, statement string) {
		db, err := sql.Open("sqlite", in(name))
		require.NoError(t, err)
		defer db.Close()
		_, err = db.Exec(statement)
		require.NoError(t, err)
	}
	require.NoError(t, os.WriteFile(in("text"), []byte("version: 1\nendpoints: []\n"), 0o600))
	alter("foreign", "CREATE TABLE orders (id)")
	require.NoError(t, mustOpen(t, in("newer")).Close())
	alter("newer", "PRAGMA user_version = 2")

	for name, cause := range map[string]string{
		"text": "not a hookconform database", "foreign": "not a hookconform database", "newer": "schema version 2",
	} {
		before, err := os.ReadFile(in(name))
		require.NoError(t, err)
		_, err = Open(in(name))
		assert.ErrorContains(t, err, cause, name)
		after, err := os.ReadFile(in(name))
		require.NoError(t, err)
		assert.Equal(t, before, after, name)
	}

	require.NoError(t, mustOpen(t, in("busy")).Close())
	mustOpen(t, in("busy"))
	_, err := Open(in("busy"))
	assert.ErrorContains(t, err, "another process is using it")
	_, err = Open(in("no/folder"))
	assert.ErrorIs(t, err, os.ErrNotExist)
}
