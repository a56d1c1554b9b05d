package reportfile

import (
	"crypto/sha256"
	"encoding/hex"

	"github.com/hookconform/hookconform/report"
)

// Read loads a saved report, with the SHA-256 of exactly the bytes that were parsed.
func Read(path string) (r *report.Report, sha256Hex string, err error) {
	digest := sha256.New()
	if r, err = report.LoadAndCopy(path, digest); err != nil {
		return nil, "", err
	}
	return r, hex.EncodeToString(digest.Sum(nil)), nil
}
