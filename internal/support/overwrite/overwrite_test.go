package overwrite

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSameFileSeesThroughLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, errors.Join(os.WriteFile("a", nil, 0o600), os.WriteFile("b", nil, 0o600), os.Link("a", "link")))
	assert.True(t, SameFile("./a", "link"))
	assert.False(t, SameFile("a", "b"))
	assert.False(t, SameFile("absent", "absent"))
}

func TestOnlyAPrivateKeyIsTakenForOne(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	for content, want := range map[string]bool{
		"-----BEGIN PRIVATE KEY-----\n": true, "-----BEGIN EC PRIVATE KEY-----\n": true,
		"-----BEGIN PUBLIC KEY-----\n": false, "about a PRIVATE KEY-----": false, "": false,
	} {
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		assert.Equal(t, want, HoldsPrivateKey(path), content)
	}
	assert.False(t, HoldsPrivateKey(filepath.Dir(path)))
}
