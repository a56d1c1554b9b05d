package report

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// Load reads a saved JSON report, as Parse does, without holding its text in memory.
func Load(path string) (*Report, error) {
	return LoadAndCopy(path, io.Discard)
}

// LoadAndCopy is Load, and also writes to w exactly the bytes that it parses, as a digest of the report needs.
func LoadAndCopy(path string, w io.Writer) (*Report, error) {
	r, err := load(path, w)
	if pathError, ok := errors.AsType[*fs.PathError](err); ok && pathError.Path == path {
		return nil, fmt.Errorf("cannot read %s: %w", path, pathError.Err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func load(path string, w io.Writer) (*Report, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > maxSize {
		return nil, errTooLarge
	}
	var first, second io.Reader = io.NewSectionReader(file, 0, maxSize+1), file
	if !info.Mode().IsRegular() {
		kept := &spool{}
		defer kept.close()
		first, second = io.TeeReader(file, kept), kept
	}
	if err := checkLimits(first); err != nil {
		return nil, err
	}
	return decode(io.TeeReader(second, w))
}

// spoolMemory is enough for a fleet of a hundred, which then needs no temporary folder.
const spoolMemory = 32 << 20

// spool keeps what comes from a pipe, so that it can be read a second time.
type spool struct {
	start bytes.Buffer
	rest  *os.File
	// read is how much of rest has been read.
	read int64
}

func (s *spool) Write(data []byte) (n int, err error) {
	if s.rest == nil && s.start.Len()+len(data) <= spoolMemory {
		return s.start.Write(data)
	}
	if s.rest == nil {
		if s.rest, err = os.CreateTemp("", "hookconform-report-*"); err != nil {
			return 0, err
		}
		// Where the system allows this, not even a killed process leaves the file behind.
		_ = os.Remove(s.rest.Name())
	}
	return s.rest.Write(data)
}

func (s *spool) Read(buffer []byte) (int, error) {
	if s.start.Len() > 0 || s.rest == nil {
		return s.start.Read(buffer)
	}
	n, err := s.rest.ReadAt(buffer, s.read)
	s.read += int64(n)
	return n, err
}

func (s *spool) close() {
	if s.rest != nil {
		_ = s.rest.Close()
		_ = os.Remove(s.rest.Name())
	}
}
