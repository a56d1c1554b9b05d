package serve

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
)

// A limit on the size of the server's files stands in for a full disk, which only root could arrange.
func TestPingFailsWhileEventsCannotBeStored(t *testing.T) {
	t.Parallel()
	prlimit, data := testkit.Program(t, "prlimit"), filepath.Join(t.TempDir(), "mock.db")
	mock := startMockProcess(t, "--data", data)
	limitFiles := func(size string) {
		output, err := exec.Command(prlimit, "--pid", strconv.Itoa(mock.pid), "--fsize="+size+":").CombinedOutput()
		require.NoError(t, err, string(output))
	}
	ping := func() (code int, output string) {
		cmd := exec.Command(testkit.Binary(t), "serve", "ping", mock.URL+"/healthz")
		text, _ := cmd.CombinedOutput() // the code tells
		return cmd.ProcessState.ExitCode(), string(text)
	}
	event := object{"provider": "kyve"}

	for _, room := range []int64{0, 6000} { // the second is enough for one page, but not for an event
		log, err := os.Stat(data + "-wal")
		require.NoError(t, err)
		limitFiles(strconv.FormatInt(log.Size()+room, 10))
		code, output := ping()
		assert.Equal(t, 1, code, output)
		assert.Contains(t, output, "events cannot be stored")
		assert.NotContains(t, output, data, "the route is open to all")
		assert.Contains(t, mock.Call("POST /api/events", event, http.StatusInternalServerError).Get("error").Str, data)

		limitFiles("unlimited")
		code, output = ping()
		assert.Zero(t, code, output)
		mock.Call("POST /api/events", event, http.StatusAccepted)
	}
}
