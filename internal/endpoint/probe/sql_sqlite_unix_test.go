//go:build unix

package probe

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAnotherUsersSQLiteFileIsReadOnlyWhileItNeedsNoSideFiles(t *testing.T) {
	path, stranger := filepath.Join(t.TempDir(), "app.db"), os.Geteuid()+1
	writeAndClose(t, path, "CREATE TABLE work AS SELECT 'r1' AS id")
	reader, err := newSQLiteReader(path, "", stranger)
	require.NoError(t, err)
	defer reader.close()
	_, rows, err := reader.read(t.Context(), countWork, "r1")
	require.NoError(t, err)
	assert.Equal(t, "1", rows[0][0].String)

	writeAndClose(t, path, "PRAGMA journal_mode = wal")
	_, _, err = reader.read(t.Context(), countWork, "r1")
	assert.ErrorIs(t, err, errSideFiles)
	_, err = newSQLiteReader(path, "", stranger)
	assert.ErrorIs(t, err, errSideFiles)
	assert.NoFileExists(t, path+"-wal")
	assert.NoFileExists(t, path+"-shm")
}
