package probe

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// sqliteScheme is what SQLite itself, SQLAlchemy, Rails, JDBC and others put before the file's path.
var sqliteScheme = regexp.MustCompile(`^(?:file:(?://localhost)?|(?:jdbc:)?sqlite3?(?:\+\w+)?:(?:file:)?)(?://)?`)

// sqlitePaths returns the files that an address may mean, the likeliest first.
func sqlitePaths(dsn, dir string) ([]string, error) {
	scheme := sqliteScheme.FindString(dsn)
	// The user's own options are dropped, as one of them could allow writing.
	path, options, _ := strings.Cut(dsn[len(scheme):], "?")
	switch {
	case strings.Contains(path, "://"):
		return nil, errors.New("gives the URL of a server, but the driver sqlite needs the path of a file")
	case strings.Trim(path, "/") == "" || strings.HasSuffix(path, ":memory:") || strings.Contains(options, "mode=memory"):
		return nil, errors.New("gives no file, and a database in the endpoint's memory cannot be read from outside")
	}
	paths := []string{path}
	if unescaped, err := url.PathUnescape(path); err == nil && scheme != "" {
		paths = append(paths, unescaped)
	}
	switch {
	case strings.HasPrefix(scheme, "sqlite") && strings.HasSuffix(scheme, "//") && path[0] == '/':
		// A third slash starts a relative path for SQLAlchemy and Django, and an absolute one for others.
		paths = slices.Insert(paths, 0, path[1:])
	case scheme == "file:" && !filepath.IsAbs(path):
		paths = append(paths, filepath.Join("prisma", path)) // Prisma starts at its schema's folder
	}
	for i, path := range paths {
		if !filepath.IsAbs(path) {
			path = filepath.Join(dir, path)
		}
		var err error
		if paths[i], err = filepath.Abs(path); err != nil {
			return nil, err
		}
	}
	return slices.Compact(paths), nil
}

// firstFile returns the first of the paths that exists, with links resolved as SQLite resolves them.
func firstFile(paths []string) (string, error) {
	for _, path := range paths {
		if resolved, err := filepath.EvalSymlinks(path); !errors.Is(err, os.ErrNotExist) {
			return resolved, err
		}
	}
	return "", fmt.Errorf("there is no file %s", strings.Join(paths, " or "))
}

// errSideFiles is why a database in WAL mode is not always read. Even a reader makes its -wal and -shm files
// when they are absent, and they may go at any moment, as they do whenever the endpoint closes its last connection.
var errSideFiles = errors.New("another user's SQLite file in WAL mode, beside which reading would leave files that stop that user " +
	"from writing; run hookconform as the file's owner, or as a user who cannot write to its folder")

// usesWAL reads the file's header. Closing the file drops every lock that this process holds on it.
func usesWAL(path string) bool {
	const readVersion, wal = 19, 2
	file, err := os.Open(path)
	if err != nil {
		return false // SQLite cannot open it either
	}
	defer file.Close()
	version := make([]byte, 1)
	_, err = file.ReadAt(version, readVersion)
	return err == nil && version[0] == wal
}
