package profile

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/support/textfile"
	"github.com/hookconform/hookconform/internal/support/yamlfile"
)

// Load returns a built-in profile by its name, or reads one from a file, and applies the options.
func Load(nameOrPath string, options map[string]string) (*Profile, error) {
	if strings.TrimSpace(nameOrPath) == "" {
		return nil, errors.New("no provider is given")
	}
	if !IsPath(nameOrPath) {
		return loadBuiltIn(nameOrPath, options)
	}
	text, err := textfile.Read(nameOrPath)
	if err != nil {
		return nil, err
	}
	return parse(nameOrPath, text, options, besideFile(nameOrPath))
}

// IsPath reports whether Load takes its argument as a file rather than as a built-in name.
func IsPath(nameOrPath string) bool {
	extension := strings.ToLower(filepath.Ext(nameOrPath))
	return strings.ContainsAny(nameOrPath, `/\`) || slices.Contains([]string{".yaml", ".yml", ".json"}, extension)
}

// templateReader returns the payload file that a profile names, and what errors should call it.
type templateReader func(file string) (text []byte, name string, err error)

func besideFile(profilePath string) templateReader {
	return func(file string) ([]byte, string, error) {
		// A profile written on Windows works elsewhere too.
		path := filepath.FromSlash(strings.ReplaceAll(file, `\`, "/"))
		if !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(profilePath), path)
		}
		text, err := textfile.Read(path)
		return text, path, err
	}
}

func parse(name string, text []byte, options map[string]string, read templateReader) (*Profile, error) {
	document, err := yamlfile.Parse(name, text)
	if err != nil {
		return nil, err
	}
	// A later format has keys that this one lacks, so its version is the cause to report.
	if version := document.Text(at("version")); version != "" && version != fmt.Sprint(formatVersion) {
		return nil, document.Errorf(at("version"), "this release reads profiles of version %d only", formatVersion)
	}
	p := &Profile{origin: origin{document: document}}
	if err := document.Decode(p); err != nil {
		return nil, err
	}
	if err := p.applyOptions(options); err != nil {
		return nil, err
	}
	p.fillDefaults()
	if err := p.validate(); err != nil {
		return nil, err
	}
	if err := p.loadTemplates(read); err != nil {
		return nil, err
	}
	return p, p.seal()
}

// seal sets the digest. It is taken from the values, so comments and the way a file was saved do not move it.
func (p *Profile) seal() error {
	hash := sha256.New()
	if err := json.NewEncoder(hash).Encode(p); err != nil {
		return err
	}
	p.Digest = fmt.Sprintf("sha256:%x", hash.Sum(nil))
	return nil
}
