package probe

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
)

func TestLogCountsWholeIDsLiterally(t *testing.T) {
	log, err := NewLog(`handled .*{resource_id}(.* as (?P<state>\w+))?`)
	require.NoError(t, err)
	for _, line := range []string{
		"handled 12 as pending", "handled 123 as failed", "handled 312", "ignored 12", "handled 12 as done", "handled 12",
		"handled a.b+c", "handled axbbc", "handled \x1b[32mver_0123456789\x1b[0m",
	} {
		log.Add(line)
	}
	assertEffect(t, log.Effect, "12", harness.Effect{Count: 3, State: "done"})
	assertEffect(t, log.Effect, "12", harness.Effect{Count: 3, State: "done"})
	assertEffect(t, log.Effect, "a.b+c", harness.Effect{Count: 1})
	assertEffect(t, log.Effect, "ver_0123456789", harness.Effect{Count: 1})
	assertEffect(t, log.Effect, "(", harness.Effect{})
}

func TestBadPatterns(t *testing.T) {
	_, err := NewLog("handled")
	assert.EqualError(t, err, "needs {resource_id} in its pattern")
	_, err = NewLog("handled ({resource_id}")
	assert.ErrorContains(t, err, "missing closing ): `handled ({resource_id}`")
}

func TestAFloodedJournalSaysSoInsteadOfUndercounting(t *testing.T) {
	var calls journal
	megabyte := strings.Repeat("x", 1<<20)
	for range 100 {
		calls.add(megabyte)
	}
	_, err := calls.effect("r")
	assert.ErrorIs(t, err, errJournalFull)
	assert.LessOrEqual(t, len(calls.entries), 65)
}

func followLog(t testing.TB, path string) Func {
	log, err := NewLog("^handled {resource_id}$")
	require.NoError(t, err)
	file, err := NewLogFile(path, log, patient)
	require.NoError(t, err)
	t.Cleanup(func() { file.Close() })
	return file.Effect
}

func appendTo(t testing.TB, path, text string) {
	file, err := os.OpenFile(path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	require.NoError(t, err)
	defer file.Close()
	_, err = file.WriteString(text)
	require.NoError(t, err)
}

func TestLogFileIsFollowedThroughItsLife(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.log")
	appendTo(t, path, "handled r\n")
	count := followLog(t, path)
	expect := func(n int) { t.Helper(); assertEffect(t, count, "r", harness.Effect{Count: n}) }
	expect(0) // from before the run

	appendTo(t, path, "handled r\r\nhandled r")
	expect(1)
	appendTo(t, path, "2\n"+strings.Repeat("x", 2*maxLogLine)+"\nhandled r\n")
	expect(2)

	// Renamed, while the writer carries on in the old file for a while.
	appendTo(t, path, "handled r\n")
	require.NoError(t, os.Rename(path, path+".1"))
	expect(3)
	appendTo(t, path, "handled r\n")
	expect(4)
	appendTo(t, path+".1", "handled r\n")
	expect(5)

	// Emptied in place, and already longer than before.
	require.NoError(t, os.WriteFile(path, []byte("started afresh\nhandled r\n"), 0o600))
	expect(6)
}

func TestLogFileMayAppearLater(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log", "app.log")
	count := followLog(t, path)
	assertEffect(t, count, "r", harness.Effect{})
	require.NoError(t, os.Mkdir(filepath.Dir(path), 0o700))
	appendTo(t, path, "\ufeffhandled r\n")
	assertEffect(t, count, "r", harness.Effect{Count: 1})
}

func TestAFolderIsNoLogFile(t *testing.T) {
	_, err := NewLogFile(t.TempDir(), nil, patient)
	assert.ErrorContains(t, err, "is not a regular file")
}

func FuzzLogCountsTheSameHoweverItIsRead(f *testing.F) {
	f.Add("handled r\r\nhandled rr\n\nhandled r\nhandled r", uint(4))
	f.Fuzz(func(t *testing.T, text string, split uint) {
		count := func(chunks ...string) int {
			log, err := NewLog("handled {resource_id}")
			require.NoError(t, err)
			var file follower
			for _, chunk := range chunks {
				file.consume([]byte(chunk), log)
			}
			effect, err := log.Effect(t.Context(), "r")
			require.NoError(t, err)
			return effect.Count
		}
		split %= uint(len(text) + 1)
		assert.Equal(t, count(text), count(text[:split], text[split:]))
	})
}
