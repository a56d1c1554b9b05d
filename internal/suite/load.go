package suite

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/hookconform/hookconform/features"
	"github.com/hookconform/hookconform/internal/support/textfile"
)

// groups gives the order in which reports show the built-in features.
var groups = []string{
	"delivery", "signature", "timestamp", "nonce", "idempotency", "retry",
	"ordering", "rotation", "robustness", "transport", "timing",
}

var builtIn = sync.OnceValues(func() (*Suite, error) {
	suite := &Suite{Version: version}
	digest := sha256.New()
	for _, group := range groups {
		name := group + ".feature"
		text, err := fs.ReadFile(features.FS(), name)
		if err != nil {
			return nil, err
		}
		digest.Write(text)
		if err := suite.add(&File{Name: name, Text: text}, false); err != nil {
			return nil, err
		}
	}
	suite.Digest = fmt.Sprintf("sha256:%x", digest.Sum(nil))
	return suite, nil
})

// Load returns the built-in checks and those in the given folders.
func Load(featureDirs ...string) (*Suite, error) {
	base, err := builtIn()
	if err != nil {
		return nil, err
	}
	suite := *base
	suite.Checks = slices.Clone(base.Checks)
	for _, dir := range featureDirs {
		if err := suite.addFolder(dir); err != nil {
			return nil, err
		}
	}
	return &suite, nil
}

func (s *Suite) addFolder(dir string) error {
	before := len(s.Checks)
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return fmt.Errorf("the features cannot be read: %w", err)
		}
		// Names that start with a dot are editors' locks and archivers' metadata.
		if entry.IsDir() || !strings.EqualFold(filepath.Ext(path), ".feature") || strings.HasPrefix(entry.Name(), ".") {
			return nil
		}
		text, err := textfile.Read(path)
		if err != nil {
			return err
		}
		text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
		return s.add(&File{Name: path, Text: bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))}, true)
	})
	if err == nil && len(s.Checks) == before {
		return fmt.Errorf("%s holds no .feature file with a scenario", dir)
	}
	return err
}
