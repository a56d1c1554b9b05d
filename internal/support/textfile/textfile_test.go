package textfile

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachMarkedEncodingGivesTheSameText(t *testing.T) {
	for name, raw := range map[string]string{
		"UTF-8":          "é😀\r\n",
		"UTF-8 with BOM": "\xef\xbb\xbfé😀\r\n",
		"UTF-16LE":       "\xff\xfe\xe9\x00\x3d\xd8\x00\xde\r\x00\n\x00",
		"UTF-16BE":       "\xfe\xff\x00\xe9\xd8\x3d\xde\x00\x00\r\x00\n",
		"doubled BOM":    "\xff\xfe\xff\xfe\xe9\x00\x3d\xd8\x00\xde\r\x00\n\x00",
	} {
		path := filepath.Join(t.TempDir(), "text")
		require.NoError(t, os.WriteFile(path, []byte(raw), 0o600))
		text, err := Read(path)
		require.NoError(t, err, name)
		assert.Equal(t, "é😀\r\n", string(text), name)
	}
}

func TestAmbiguousTextIsRefusedWithItsLine(t *testing.T) {
	for raw, want := range map[string]string{
		"one\nTr\xe9bol":            "f:2: the text is not UTF-8",
		"a\x00b\x00":                "f:1: a NUL byte",
		"\xff\xfea\x00b":            "f: the UTF-16 text ends in the middle",
		"\xff\xfe\x00\x00a\x00\x00": "f: the text is UTF-32",
	} {
		_, err := Decode("f", []byte(raw))
		assert.ErrorContains(t, err, want)
	}
}

func TestSizeLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "big")
	require.NoError(t, os.WriteFile(path, bytes.Repeat([]byte("a"), MaxSize+1), 0o600))
	_, err := Read(path)
	assert.ErrorContains(t, err, "larger than the limit of 8 MiB")
}

func TestUnreadablePaths(t *testing.T) {
	dir := t.TempDir()
	_, err := Read(dir)
	assert.EqualError(t, err, "cannot read "+dir+": it is a folder")
	_, err = Read(filepath.Join(dir, "absent"))
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00"))
	f.Add([]byte("\xef\xbb\xbfa"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		if text, err := Decode("f", raw); err == nil {
			assert.True(t, utf8.Valid(text))
			assert.False(t, bytes.HasPrefix(text, []byte("\uFEFF")))
		}
	})
}
