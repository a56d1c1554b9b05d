// Package textfile reads text files as editors and shells save them.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

// MaxSize is the largest file that is read, in bytes.
const MaxSize = 8 << 20

// Read returns a file's text as UTF-8 without a byte-order mark. Line ends are left as they are.
func Read(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("cannot read %s: it is a folder", path)
	}
	// The size is not taken from Stat, so that pipes are bounded too.
	raw, err := io.ReadAll(io.LimitReader(file, MaxSize+1))
	if err != nil {
		return nil, unreadable(path, err)
	}
	return Decode(path, raw)
}

func unreadable(path string, err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}

// Decode is Read for bytes that are already in memory. Errors call them name.
func Decode(name string, raw []byte) ([]byte, error) {
	if len(raw) > MaxSize {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", name, MaxSize>>20)
	}
	text, err := fromUTF16(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	// Converting a marked file to another marked encoding doubles the mark.
	text = bytes.TrimLeft(text, "\uFEFF")
	if at := bytes.IndexByte(text, 0); at >= 0 {
		return nil, fmt.Errorf("%s:%d: a NUL byte shows that this is not text, or is UTF-16 without a byte-order mark; save it as UTF-8",
			name, lineAt(text, at))
	}
	if at := firstInvalid(text); at >= 0 {
		return nil, fmt.Errorf("%s:%d: the text is not UTF-8, and its code page cannot be told; save it as UTF-8", name, lineAt(text, at))
	}
	return text, nil
}

// fromUTF16 converts text that starts with a UTF-16 byte-order mark, and returns other text as it is.
func fromUTF16(raw []byte) ([]byte, error) {
	switch {
	case bytes.HasPrefix(raw, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(raw, []byte("\x00\x00\xfe\xff")):
		return nil, errors.New("the text is UTF-32; save it as UTF-8")
	case !bytes.HasPrefix(raw, []byte("\xff\xfe")) && !bytes.HasPrefix(raw, []byte("\xfe\xff")):
		return raw, nil
	case len(raw)%2 != 0:
		return nil, errors.New("the UTF-16 text ends in the middle of a character; save it as UTF-8")
	}
	return unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder().Bytes(raw)
}

func firstInvalid(text []byte) int {
	for at := 0; at < len(text); {
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size == 1 {
			return at
		}
		at += size
	}
	return -1
}

func lineAt(text []byte, offset int) int {
	return 1 + bytes.Count(text[:offset], []byte("\n"))
}
