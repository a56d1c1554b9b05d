package reportfile_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/internal/results/reportfile"
)

func TestReadGivesTheDigestOfTheBytesAsTheyWereSaved(t *testing.T) {
	saved := reporttest.Render(t, reporttest.Mixed(), "json")
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(saved)
	require.NoError(t, err)
	for _, text := range []string{saved, "\ufeff" + saved, utf16, saved + strings.Repeat("\n", 1<<20)} {
		path := filepath.Join(t.TempDir(), "report.json")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		r, digest, err := reportfile.Read(path)
		require.NoError(t, err)
		assert.Equal(t, saved, reporttest.Render(t, r, "json"))
		assert.Equal(t, fmt.Sprintf("%x", sha256.Sum256([]byte(text))), digest)
	}
}
