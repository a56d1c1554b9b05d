// Package keptlist holds a package's public names, such as flags or routes, against lists of those that were promised.
package keptlist

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The folders of a package's lists. That of a release never changes, and the other only grows.
const (
	released   = "testdata/compat/v1"
	addedSince = "testdata/compat/added"
)

// Hold fails the test if a name on either list of that file name is gone, or if a current name is on neither.
func Hold(t *testing.T, file string, current []string) {
	t.Helper()
	gone, unlisted, err := compare(os.DirFS("."), file, current)
	require.NoError(t, err)
	assert.Empty(t, gone, "these were promised, and users may depend on them: bring them back")
	assert.Empty(t, unlisted, "these are new: promise them in %s", path.Join(addedSince, file))
}

func compare(dir fs.FS, file string, current []string) (gone, unlisted []string, err error) {
	var promised []string
	for _, folder := range []string{released, addedSince} {
		text, err := fs.ReadFile(dir, path.Join(folder, file))
		if err != nil {
			return nil, nil, err
		}
		for line := range strings.Lines(string(text)) {
			if name := strings.TrimSpace(line); name != "" && !strings.HasPrefix(name, "#") {
				promised = append(promised, name)
			}
		}
	}
	return without(promised, current), without(current, promised), nil
}

func without(names, others []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(others, name) })
}
