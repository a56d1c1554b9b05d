package harness

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
)

// savedForms returns one text in the ways that editors and shells save it.
func savedForms(t *testing.T, text string) map[string]string {
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	utf16 := func(order unicode.Endianness) string {
		encoded, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(crlf)
		require.NoError(t, err)
		return encoded
	}
	return map[string]string{
		"plain": text, "no final newline": strings.TrimSuffix(text, "\n"), "blank lines at the end": text + "\n\n",
		"CRLF": crlf, "BOM": "\uFEFF" + crlf, "UTF-16LE": utf16(unicode.LittleEndian), "UTF-16BE": utf16(unicode.BigEndian),
	}
}

func writeFile(t *testing.T, path, content string) string {
	t.Helper()
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestFilesGiveTheSameResultHoweverTheyAreSaved(t *testing.T) {
	configs := savedForms(t, `endpoints:
  - name: Trébol 😀
    provider: trebol
    url: http://localhost/hook
    secret_file: keys\secret.txt
    restart_cmd: |-
      stop
      start
`)
	for form, secret := range savedForms(t, "sécret value\n") {
		dir := t.TempDir()
		writeFile(t, filepath.Join(dir, "keys", "secret.txt"), secret)
		config, err := Load(writeFile(t, filepath.Join(dir, "hookconform.yaml"), configs[form]))
		require.NoError(t, err, form)
		endpoint := config.Endpoints[0]
		require.NoError(t, endpoint.Resolve(), form)
		assert.Equal(t, []string{"Trébol 😀", "sécret value", "stop\nstart"}, []string{endpoint.Name, endpoint.Secret, endpoint.RestartCmd}, form)
	}
}

func TestEndpointsShareNothingThroughTheDefaults(t *testing.T) {
	config, err := parse("f", []byte(`
defaults: {provider: truv, launch: {dockerfile: Dockerfile}, payloads: {a: a.json}}
endpoints: [{name: one}, {name: two}]`), "/dir")
	require.NoError(t, err)
	one, two := config.Endpoints[0], config.Endpoints[1]
	one.Launch.Port, one.Payloads["a"] = 1, "changed"
	assert.Equal(t, &Launch{Dockerfile: filepath.Join("/dir", "Dockerfile")}, two.Launch)
	assert.Equal(t, filepath.Join("/dir", "a.json"), two.Payloads["a"])
}

func TestLoadErrors(t *testing.T) {
	for text, want := range map[string]string{
		"version: 2\nnew_key: 1":                          "f:1: version must be 1",
		"version: 1":                                      "f:1: endpoints is missing",
		"url: http://me:s3cret@host":                      "f:1: url belongs to an item of endpoints",
		"concurrency: -1\nendpoints: [{}]":                "f:1: concurrency must not be negative",
		"endpoints:\n- name: a\n  secret: s3cret":         "f:3: a secret does not belong in this file: name its variable with secret_env",
		"defaults:\n  previous_secret: s3cret":            "f:2: a secret does not belong in this file: name its variable with previous_secret_env",
		"endpoints:\n- name: a\n  efects: {}":             `f:3: unknown key "efects"; did you mean "effects"?`,
		"endpoints:\n- name: a\n- url: x\n  name: a":      `f:4: name "a" is already that of the endpoint at f:2`,
		"endpoints:\n" + strings.Repeat("- {}\n", 10_001): "f:1: there are more endpoints than the limit of 10000",
	} {
		_, err := parse("f", []byte(text), "/")
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "s3cret")
	}
}

func TestResolvePointsAtTheLineOfTheValue(t *testing.T) {
	config, err := parse("f", []byte(`defaults:
  provider: truv
  effects:
    url: /count
endpoints:
  - url: http://one
  - name: two
    url: ftp://two
  - name: three
`), "/")
	require.NoError(t, err)
	for i, want := range []string{"f:4: effects.url must hold", "f:8: url must start", "f:9: url is missing"} {
		assert.ErrorContains(t, config.Endpoints[i].Resolve(), want)
	}

	config.Endpoints[1].URL = "changed"
	assert.EqualError(t, config.Endpoints[1].Resolve(), "url must start with http:// or https://", "the file's line would mislead")
}

func FuzzParse(f *testing.F) {
	seed, err := os.ReadFile(compatFile)
	require.NoError(f, err)
	f.Add(seed)
	f.Add([]byte("defaults: [a]\nendpoints: [[], x]"))
	f.Fuzz(func(t *testing.T, text []byte) {
		config, err := parse("f", text, "/")
		if err != nil {
			assert.Regexp(t, "^f[: ]", err.Error())
		}
		for _, endpoint := range config.Endpoints {
			if err := endpoint.validate(); err != nil {
				assert.Regexp(t, `^f:\d+: `, err.Error())
			}
		}
	})
}
