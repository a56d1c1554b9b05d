package mockserver

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWithoutATokenTheServerStaysOnLoopback(t *testing.T) {
	for address, want := range map[string]error{":0": ErrNeedsToken, "0.0.0.0:0": ErrNeedsToken, "8025": ErrNotAnAddress} {
		_, err := Options{}.Listen(address)
		assert.ErrorIs(t, err, want, address)
	}
	listener, err := Options{}.Listen("127.0.0.1:0")
	require.NoError(t, err)
	assert.NoError(t, listener.Close())
}

func TestATokenFileComesBeforeTheVariable(t *testing.T) {
	t.Setenv(TokenVariable, " from-the-variable\n")
	token, err := ReadToken("")
	require.NoError(t, err)
	assert.Equal(t, "from-the-variable", token)

	file := filepath.Join(t.TempDir(), "token")
	read := func(content string) (string, error) {
		require.NoError(t, os.WriteFile(file, []byte(content), 0o600))
		return ReadToken(file)
	}
	token, err = read("from-the-file\r\n")
	require.NoError(t, err)
	assert.Equal(t, "from-the-file", token)
	_, err = read("\n")
	assert.ErrorContains(t, err, "holds no token")
	_, err = read("two\nlines")
	assert.ErrorContains(t, err, "one line of ASCII")
}
