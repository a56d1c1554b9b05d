package pki

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAKitIsWrittenWholeOrNotAtAll(t *testing.T) {
	kit := Kit{Dir: filepath.Join(t.TempDir(), "tls"), Client: "acme"}
	written := func() []string {
		names, err := fs.Glob(os.DirFS(kit.Dir), "*")
		require.NoError(t, err)
		return names
	}
	_, err := kit.Write()
	require.NoError(t, err)
	assert.Equal(t, []string{"ca.crt", "client.crt", "client.key"}, written(), "the authority's key is not kept")

	require.NoError(t, errors.Join(os.Remove(filepath.Join(kit.Dir, "ca.crt")), os.Remove(filepath.Join(kit.Dir, "client.crt"))))
	_, err = kit.Write()
	assert.ErrorContains(t, err, "client.key already exists; remove it or choose another out")
	assert.Equal(t, []string{"client.key"}, written())
}
