package sourcecheck

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// maxFileSize is far above what people write by hand.
const maxFileSize = 16 << 20

// candidate is a source file that has been found but not yet parsed.
type candidate struct {
	location string // on disk
	path     string // as reported
	within   string // relative to the scanned folder
	language syntax.Language
}

func hasSuffix(name string, suffixes ...string) bool {
	return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) })
}

// isSkippedFolder knows other people's code, build output and tests.
func isSkippedFolder(location string) bool {
	name := filepath.Base(location)
	switch strings.ToLower(name) {
	case "vendor", "node_modules", "bower_components", "third_party", "site-packages", "dist-packages", "venv",
		"dist", "obj", "test", "tests", "__tests__", "__mocks__", "spec", "testdata":
		return true
	}
	_, err := os.Stat(filepath.Join(location, "pyvenv.cfg"))
	return err == nil || strings.HasPrefix(name, ".") || hasSuffix(name, ".Tests", ".Test")
}

// isSkippedFile knows tests, which compare signatures freely, and generated JavaScript.
func isSkippedFile(name string) bool {
	stem := strings.TrimSuffix(name, path.Ext(name))
	return hasSuffix(stem, "_test", "_spec", ".test", ".spec", "Test", "Tests", ".min", ".d") ||
		strings.HasPrefix(name, "test_") && path.Ext(name) == ".py" || name == "conftest.py" || name == "tests.py"
}

// finder lists the source files under a folder. It follows links, each folder once.
type finder struct {
	// base is what the reported paths start with.
	base    string
	visited map[string]bool
	found   []candidate
	unread  map[string]string
}

func findFiles(ctx context.Context, root string) (*finder, error) {
	f := &finder{visited: map[string]bool{}, unread: map[string]string{}}
	info, err := os.Stat(root)
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		f.base = fromWorkingDirectory(root)
		return f, f.walk(ctx, root, "")
	}
	language, isSource := identify(root)
	if !isSource {
		return nil, errors.New("it is neither a folder nor a source file")
	}
	f.found = []candidate{{root, path.Join(fromWorkingDirectory(filepath.Dir(root)), filepath.Base(root)), filepath.Base(root), language}}
	return f, nil
}

// fromWorkingDirectory gives the path that editors and code scanning expect. It is empty
// for a folder elsewhere, since reports are passed on and should not describe the machine.
func fromWorkingDirectory(folder string) string {
	working, _ := filepath.Abs(".")
	absolute, _ := filepath.Abs(folder)
	if relative, err := filepath.Rel(working, absolute); err == nil && filepath.IsLocal(relative) {
		return filepath.ToSlash(relative)
	}
	return ""
}

func (f *finder) walk(ctx context.Context, location, relative string) error {
	resolved, err := filepath.EvalSymlinks(location)
	if err != nil || f.visited[resolved] {
		return err
	}
	f.visited[resolved] = true
	entries, err := os.ReadDir(location)
	for _, entry := range entries {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		child, name := filepath.Join(location, entry.Name()), path.Join(relative, entry.Name())
		if !isFolder(child, entry) {
			if isSkippedFile(entry.Name()) {
				continue
			}
			if language, isSource := identify(child); isSource {
				f.found = append(f.found, candidate{child, path.Join(f.base, name), name, language})
			}
		} else if !isSkippedFolder(child) {
			if err := f.walk(ctx, child, name); err != nil {
				f.unread[path.Join(f.base, name)] = cause(err).Error()
			}
		}
	}
	return err
}

func isFolder(location string, entry fs.DirEntry) bool {
	if entry.Type()&fs.ModeSymlink == 0 {
		return entry.IsDir()
	}
	info, err := os.Stat(location)
	return err == nil && info.IsDir()
}

// read gives a file's text, and the hash of its bytes.
func (c candidate) read() (text string, sum [sha256.Size]byte, err error) {
	info, err := os.Stat(c.location)
	switch {
	case err != nil:
		return "", sum, cause(err)
	case !info.Mode().IsRegular():
		return "", sum, errors.New("not a regular file")
	case info.Size() > maxFileSize:
		return "", sum, fmt.Errorf("larger than %d MB", maxFileSize>>20)
	}
	raw, err := os.ReadFile(c.location)
	if err != nil {
		return "", sum, cause(err)
	}
	text, err = decode(raw)
	return text, sha256.Sum256(raw), err
}

// decode accepts any code page that extends ASCII, since only names and operators matter.
func decode(raw []byte) (string, error) {
	decoded, _, err := transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), raw)
	if err != nil {
		return "", err
	}
	// UTF-16 without a byte-order mark would otherwise seem to hold no HMAC.
	if start := string(decoded[:min(len(decoded), 8)]); strings.Contains(start, "\x00") {
		return "", errors.New("not text; save it as UTF-8")
	}
	return strings.ReplaceAll(strings.ReplaceAll(string(decoded), "\r\n", "\n"), "\r", "\n"), nil
}

// cause drops the operation and the path, which the caller says in its own words.
func cause(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}
