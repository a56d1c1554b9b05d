package mockserver

import (
	"bytes"
	"database/sql"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const pageSize = 4096

func call(t *testing.T, server *Server, method, path, body string, status int) string {
	t.Helper()
	answer := httptest.NewRecorder()
	server.ServeHTTP(answer, httptest.NewRequest(method, "http://localhost"+path, strings.NewReader(body)))
	require.Equal(t, status, answer.Code, answer.Body.String())
	return answer.Body.String()
}

// startWithAnEvent returns a server whose data holds an endpoint and an event that is never sent.
func startWithAnEvent(t *testing.T, path string) *Server {
	t.Helper()
	server, err := New(Options{Data: path, Stepped: true})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, server.Close()) })
	call(t, server, http.MethodPost, "/api/endpoints", `{"provider": "kyve", "url": "http://localhost", "faults": {"delay": 1}}`, http.StatusCreated)
	call(t, server, http.MethodPost, "/api/events", `{"provider": "kyve"}`, http.StatusAccepted)
	return server
}

func soundData(t *testing.T) (content []byte, path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "mock.db")
	require.NoError(t, startWithAnEvent(t, path).Close())
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return content, path
}

func alter(t *testing.T, path, statement string) {
	t.Helper()
	db, err := sql.Open("sqlite", path)
	require.NoError(t, err)
	defer db.Close()
	_, err = db.Exec(statement)
	require.NoError(t, err)
}

func assertRefusedByName(t *testing.T, path, damage string) {
	t.Helper()
	server, err := New(Options{Data: path, Stepped: true})
	if assert.Error(t, err, damage) {
		assert.Equal(t, 1, strings.Count(err.Error(), path), "%s: %v", damage, err)
	} else {
		assert.NoError(t, server.Close())
	}
}

func TestDamagedPagesAreRefusedByTheFilesName(t *testing.T) {
	sound, path := soundData(t)
	for at := 0; at < len(sound); at += pageSize {
		for damage, content := range map[string][]byte{
			"zeroed":    bytes.Join([][]byte{sound[:at], make([]byte, pageSize), sound[at+pageSize:]}, nil),
			"garbled":   bytes.Join([][]byte{sound[:at], bytes.Repeat([]byte{0xa7}, pageSize), sound[at+pageSize:]}, nil),
			"cut short": sound[:at+4],
		} {
			require.NoError(t, os.WriteFile(path, content, 0o600))
			assertRefusedByName(t, path, fmt.Sprint("page ", at/pageSize+1, " ", damage))
		}
	}
}

func TestDamagedRecordsAreRefusedByTheFilesName(t *testing.T) {
	sound, path := soundData(t)
	for _, damage := range []string{
		"DROP TABLE memos", "DROP TABLE endpoints", "DROP TABLE events", "DROP TABLE deliveries", "DROP TABLE attempts",
		"ALTER TABLE events DROP COLUMN body", "ALTER TABLE deliveries DROP COLUMN tries",
		"UPDATE memos SET value = '{'", "UPDATE memos SET value = '[]'", "UPDATE deliveries SET due = 'soon'",
		"UPDATE endpoints SET record = 'x'", "UPDATE endpoints SET record = '{}'",
		"UPDATE endpoints SET record = json_set(record, '$.url', 'nowhere')",
		"UPDATE endpoints SET record = json_set(record, '$.tls.ca', 'x')",
	} {
		require.NoError(t, os.WriteFile(path, sound, 0o600))
		alter(t, path, damage)
		assertRefusedByName(t, path, damage)
	}
}

func TestDamageThatShowsLaterNamesTheFileToo(t *testing.T) {
	_, path := soundData(t)
	alter(t, path, "INSERT INTO attempts VALUES (1, '{')")
	assert.Contains(t, call(t, startWithAnEvent(t, path), http.MethodGet, "/api/deliveries", "", http.StatusInternalServerError), "mock.db")
}

func TestTheDataAndItsSideFilesBecomePrivate(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no file modes")
	}
	running := filepath.Join(t.TempDir(), "mock.db")
	startWithAnEvent(t, running)
	killed := map[string][]byte{"-shm": nil}
	for _, suffix := range []string{"", "-wal"} {
		content, err := os.ReadFile(running + suffix)
		require.NoError(t, err)
		killed[suffix] = content
	}
	sound, _ := soundData(t)

	for name, files := range map[string]map[string][]byte{"empty": {"": nil}, "closed": {"": sound}, "killed": killed} {
		path, link := filepath.Join(t.TempDir(), "mock.db"), filepath.Join(t.TempDir(), "link.db")
		for suffix, content := range files {
			require.NoError(t, os.WriteFile(path+suffix, content, 0o600))
			require.NoError(t, os.Chmod(path+suffix, 0o644))
		}
		require.NoError(t, os.Symlink(path, link))
		startWithAnEvent(t, link)
		written, err := filepath.Glob(path + "*")
		require.NoError(t, err)
		assert.Contains(t, written, path+"-wal")
		for _, file := range written {
			assert.Equal(t, os.FileMode(0o600), modeOf(t, file), "%s: %s", name, file)
		}
	}
}

func TestARefusedFileKeepsItsMode(t *testing.T) {
	path := filepath.Join(t.TempDir(), "shop.db")
	alter(t, path, "CREATE TABLE orders (id)")
	require.NoError(t, os.Chmod(path, 0o644))
	before := modeOf(t, path)
	assertRefusedByName(t, path, "another program's database")
	assert.Equal(t, before, modeOf(t, path))

	_, err := New(Options{Data: t.TempDir()})
	assert.ErrorContains(t, err, "it is not a regular file")
}

func modeOf(t *testing.T, path string) os.FileMode {
	t.Helper()
	info, err := os.Stat(path)
	require.NoError(t, err)
	return info.Mode().Perm()
}
