package keptlist

import (
	"io/fs"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBothListsArePromisedAndNothingElseMayExist(t *testing.T) {
	lists := fstest.MapFS{
		released + "/names.txt":   {Data: []byte("old kept\r\nold gone\n")},
		addedSince + "/names.txt": {Data: []byte("# A comment.\n\nnew kept\nnew gone")},
	}
	gone, unlisted, err := compare(lists, "names.txt", []string{"new kept", "surprise", "old kept"})
	require.NoError(t, err)
	assert.Equal(t, []string{"old gone", "new gone"}, gone)
	assert.Equal(t, []string{"surprise"}, unlisted)

	_, _, err = compare(lists, "absent.txt", nil)
	assert.ErrorIs(t, err, fs.ErrNotExist)
}
