// Package atomicfile writes files so that a reader sees the old content or the new, never a part.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

var errFolder = errors.New("it is a folder")

// Write replaces the file at path with what write produces, and creates missing folders.
// If anything fails, the old file stays. A device or pipe, such as /dev/stdout, is written in place.
func Write(path string, perm fs.FileMode, write func(io.Writer) error) error {
	return explain(path, replace(path, perm, write))
}

func replace(path string, perm fs.FileMode, write func(io.Writer) error) error {
	path, inPlace, err := destination(path)
	if err != nil {
		return err
	}
	if inPlace {
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		defer device.Close()
		return writeBuffered(device, write)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	draft, err := createDraft(filepath.Dir(path), perm)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	defer draft.Close()
	if err := writeBuffered(draft, write); err != nil {
		return err
	}
	if err := draft.Sync(); err != nil {
		return err
	}
	if err := draft.Close(); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}

// CheckWritable reports why Write would fail, without leaving anything behind.
func CheckWritable(path string) error {
	return explain(path, tryDraft(path))
}

func tryDraft(path string) error {
	path, inPlace, err := destination(path)
	if err != nil || inPlace {
		return err
	}
	draft, err := createDraft(nearestExisting(filepath.Dir(path)), 0o600)
	if err != nil {
		return err
	}
	return errors.Join(draft.Close(), os.Remove(draft.Name()))
}

// destination follows a symbolic link, so that its target is replaced and the link stays.
func destination(path string) (resolved string, inPlace bool, err error) {
	if path == "" {
		return "", false, errors.New("the path is empty")
	}
	info, err := os.Stat(path)
	switch {
	case os.IsPathSeparator(path[len(path)-1]), err == nil && info.IsDir():
		return "", false, errFolder
	case errors.Is(err, fs.ErrNotExist):
		return path, false, nil
	case err != nil:
		return "", false, err
	case !info.Mode().IsRegular():
		return path, true, nil
	}
	resolved, err = filepath.EvalSymlinks(path)
	return resolved, false, err
}

func nearestExisting(dir string) string {
	for {
		parent := filepath.Dir(dir)
		if _, err := os.Lstat(dir); !errors.Is(err, fs.ErrNotExist) || parent == dir {
			return dir
		}
		dir = parent
	}
}

// createDraft is os.CreateTemp with a mode of the caller's choice, to which the umask applies.
func createDraft(dir string, perm fs.FileMode) (*os.File, error) {
	return os.OpenFile(filepath.Join(dir, ".draft-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
}

func writeBuffered(file *os.File, write func(io.Writer) error) error {
	buffer := bufio.NewWriter(file)
	if err := write(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// explain names the user's path in place of the draft's.
func explain(path string, err error) error {
	if err == nil {
		return nil
	}
	var pathErr *fs.PathError
	var linkErr *os.LinkError
	if errors.As(err, &pathErr) {
		err = pathErr.Err
	} else if errors.As(err, &linkErr) {
		err = linkErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
