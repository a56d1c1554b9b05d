package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func writing(text string, result error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, result)
	}
}

func assertContent(t *testing.T, want, path string) {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, want, string(content))
}

func TestAFailedWriteLeavesOnlyTheOldFile(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "folders")
	path := filepath.Join(dir, "report")
	require.NoError(t, Write(path, 0o644, writing("old", nil)))

	err := Write(path, 0o644, writing(strings.Repeat("part", 10_000), errors.New("no more")))
	assert.EqualError(t, err, "cannot write "+path+": no more")
	assertContent(t, "old", path)
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, left, 1)
}

func TestLinksDevicesAndModes(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has other links and modes")
	}
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	require.NoError(t, Write(target, 0o644, writing("old", nil)))
	require.NoError(t, os.Symlink(target, link))

	require.NoError(t, Write(link, 0o600, writing("new", nil)))
	assertContent(t, "new", target)
	info, err := os.Stat(target)
	require.NoError(t, err)
	assert.Equal(t, os.FileMode(0o600), info.Mode())

	_, inPlace, err := destination(os.DevNull)
	require.NoError(t, err)
	assert.True(t, inPlace)
}

func TestCheckWritable(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, CheckWritable(filepath.Join(dir, "not", "yet", "report")))
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Empty(t, left)

	file := filepath.Join(dir, "file")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	assert.ErrorContains(t, CheckWritable(filepath.Join(file, "report")), "cannot write "+file)
	assert.ErrorContains(t, CheckWritable(dir), "it is a folder")
	assert.ErrorContains(t, CheckWritable(dir+"/new/"), "it is a folder")
	assert.ErrorContains(t, CheckWritable(""), "the path is empty")
}
