package profile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/hookconform/hookconform/fixtures"
	"github.com/hookconform/hookconform/internal/support/atomicfile"
	"github.com/hookconform/hookconform/mockproviders/profiles"
)

// Export copies a built-in profile and its payload templates into dir, and returns the profile's path.
// If any of the files exists already, it writes none.
func Export(provider, dir string) (string, error) {
	name, err := builtInName(provider)
	if err != nil {
		return "", err
	}
	templates, err := fs.Glob(fixtures.Payloads, "payloads/"+name+"/*")
	if err != nil {
		return "", err
	}
	sources := map[string]fs.FS{name + ".yaml": profiles.FS}
	for _, template := range templates {
		sources[template] = fixtures.Payloads
	}
	files := slices.Sorted(maps.Keys(sources))
	for _, file := range files {
		target := filepath.Join(dir, file)
		if _, err := os.Lstat(target); err == nil {
			return "", errors.New(target + " exists already; export to another folder")
		}
	}
	for _, file := range files {
		text, err := fs.ReadFile(sources[file], file)
		if err != nil {
			return "", fmt.Errorf("reading the built-in %s: %w", file, err)
		}
		err = atomicfile.Write(filepath.Join(dir, file), 0o644, func(w io.Writer) error {
			_, err := w.Write(text)
			return err
		})
		if err != nil {
			return "", err
		}
	}
	return filepath.Join(dir, name+".yaml"), nil
}
