// Package overwrite recognises the files that no output may replace.
package overwrite

import (
	"bytes"
	"io"
	"os"
)

// SameFile reports two paths that lead to one existing file, by whatever links.
func SameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// HoldsPrivateKey recognises what no output may replace, since it cannot be made again.
func HoldsPrivateKey(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 64)) // what cannot be read is not recognised
	return bytes.HasPrefix(start, []byte("-----BEGIN ")) && bytes.Contains(start, []byte("PRIVATE KEY-----"))
}
