package probe

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/hookconform/hookconform/harness"
)

const (
	// maxLogLine leaves room for a line that holds the largest event.
	maxLogLine = 1 << 20
	readSize   = 32 << 10
	// markSize is how much of what was last read is compared to notice a truncated file.
	markSize = 256
)

// LogFile feeds a Log with what is written to a file from now on, across rotations.
type LogFile struct {
	path    string
	log     *Log
	timeout time.Duration

	mu sync.Mutex
	// rotated stays open because a writer goes on using it until it is told to reopen.
	current, rotated *follower
}

// NewLogFile starts at the file's end. The file need not exist yet.
func NewLogFile(path string, log *Log, timeout time.Duration) (*LogFile, error) {
	f := &LogFile{path: path, log: log, timeout: timeout}
	if err := f.reopen(); err != nil {
		return nil, unreadable(err)
	}
	if f.current != nil {
		f.current.skipToEnd()
	}
	return f, nil
}

// Effect is the probe. It reads only what is new.
func (f *LogFile) Effect(ctx context.Context, resource string) (harness.Effect, error) {
	ctx, cancel := within(ctx, f.timeout)
	defer cancel()
	if err := f.catchUp(ctx); err != nil {
		return harness.Effect{}, causeOr(ctx, unreadable(err))
	}
	return f.log.Effect(ctx, resource)
}

// Close releases the files.
func (f *LogFile) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.rotated.close()
	f.current.close()
	return nil
}

func (f *LogFile) catchUp(ctx context.Context) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.rotated.read(ctx, f.log); err != nil {
		return err
	}
	if err := f.current.read(ctx, f.log); err != nil {
		return err
	}
	previous := f.current
	if err := f.reopen(); err != nil || f.current == previous {
		return err
	}
	return f.current.read(ctx, f.log)
}

// reopen switches to the file that is now at the path, if that is another one.
func (f *LogFile) reopen() error {
	info, err := os.Stat(f.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is not a regular file", f.path)
	case f.current != nil && os.SameFile(info, f.current.info):
		return nil
	}
	file, err := os.Open(f.path)
	if err != nil {
		return err
	}
	if info, err = file.Stat(); err != nil {
		return errors.Join(err, file.Close())
	}
	f.rotated.close()
	f.rotated, f.current = f.current, &follower{file: file, info: info, buffer: make([]byte, readSize)}
	return nil
}

func unreadable(err error) error {
	return fmt.Errorf("cannot read its log: %w", err)
}

// follower reads one growing file. A nil follower has nothing to read.
type follower struct {
	file   *os.File
	info   fs.FileInfo
	offset int64
	// mark holds the bytes just before offset, and partial the line that is still being written.
	mark, partial, buffer []byte
}

func (f *follower) skipToEnd() {
	f.offset = f.info.Size()
	f.mark = bytes.Clone(f.before(min(f.offset, markSize)))
}

func (f *follower) before(length int64) []byte {
	n, _ := f.file.ReadAt(f.buffer[:length], f.offset-length) // a short read shows as a difference
	return f.buffer[:n]
}

func (f *follower) read(ctx context.Context, log *Log) error {
	if f == nil {
		return nil
	}
	// The size alone would miss a file that was emptied and has grown back.
	if !bytes.Equal(f.mark, f.before(int64(len(f.mark)))) {
		f.offset, f.mark, f.partial = 0, nil, nil
	}
	for ctx.Err() == nil {
		n, err := f.file.ReadAt(f.buffer, f.offset)
		f.consume(f.buffer[:n], log)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (f *follower) consume(chunk []byte, log *Log) {
	f.offset += int64(len(chunk))
	f.mark = append(f.mark, chunk[max(0, len(chunk)-markSize):]...)
	f.mark = f.mark[max(0, len(f.mark)-markSize):]
	for piece := range bytes.Lines(chunk) {
		f.partial = append(f.partial, piece[:min(len(piece), maxLogLine-len(f.partial))]...)
		if piece[len(piece)-1] == '\n' {
			log.Add(string(bytes.TrimPrefix(bytes.TrimRight(f.partial, "\r\n"), []byte("\ufeff"))))
			f.partial = f.partial[:0]
		}
	}
}

func (f *follower) close() {
	if f != nil {
		f.file.Close()
	}
}
