package profile

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/hookconform/hookconform/internal/provider/payload"
)

func TestAMinimalProfileGetsDefaults(t *testing.T) {
	p, err := parseText(minimal, nil)
	require.NoError(t, err)

	assert.Equal(t, "acme", p.Title)
	assert.Equal(t, Signature{
		Header: "Acme-Signature", Algorithm: "sha256", Encoding: "hex", Content: "{body}",
		Format: "{signatures}", Entry: "{digest}", KeyEncoding: "text",
	}, p.Signature)
	assert.Equal(t, []Header{{"Content-Type", "application/json"}}, p.Headers)
	assert.Equal(t, 10*time.Second, p.Delivery.Timeout)
	assert.Equal(t, "uuid", p.Events[0].ResourceFormat)
	assert.False(t, p.HasEventID())
	assert.Regexp(t, "^sha256:[0-9a-f]{64}$", p.Digest)
}

func TestAVersion1ProfileStillOpens(t *testing.T) {
	p := mustLoad(t, compatProfile, nil)

	assert.Equal(t, []string{"payment.updated", "payment.deleted"}, p.EventTypes())
	assert.Contains(t, p.Events[0].Body, `"region": "eu"`)
	assert.Equal(t, []Stage{{"payment.updated", "pending"}, {"payment.updated", "settled"}}, p.Ordering)
	assert.Equal(t, 7*time.Second, p.Delivery.Timeout)
	assert.Equal(t, "must", p.Level("timestamp.too-old"))
	assert.Equal(t, "should", p.Level("timestamp.too-new"))
	assert.Len(t, p.Vectors, 1)
}

func TestTheWayFilesAreSavedChangesNothing(t *testing.T) {
	crlf := func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }
	utf16 := func(order unicode.Endianness) func(string) string {
		return func(text string) string {
			encoded, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(crlf(text))
			require.NoError(t, err)
			return encoded
		}
	}
	want := mustLoad(t, compatProfile, nil)
	for name, save := range map[string]func(string) string{
		"BOM":              func(text string) string { return "\uFEFF" + text },
		"CRLF":             crlf,
		"UTF-16LE":         utf16(unicode.LittleEndian),
		"UTF-16BE":         utf16(unicode.BigEndian),
		"no final newline": strings.TrimSpace,
		"final blank line": func(text string) string { return text + "\n" },
		"Windows path":     func(text string) string { return strings.ReplaceAll(text, "payloads/", `payloads\`) },
	} {
		dir := t.TempDir()
		writeFile(t, dir, "payloads/payment.json", save(readFile(t, "testdata/compat/v1/payloads/payment.json")))
		got := mustLoad(t, writeFile(t, dir, "Ledger.YML", save(readFile(t, compatProfile))), nil)
		assert.Equal(t, want.Events[0].Body, got.Events[0].Body, name)
		assert.Equal(t, want.Digest, got.Digest, name)
	}
}

func TestTheDigestCoversPayloads(t *testing.T) {
	first, err := parseText(minimal, nil)
	require.NoError(t, err)
	second, err := parseText(strings.Replace(minimal, `{"order":`, `{"order": `, 1), nil)
	require.NoError(t, err)
	assert.NotEqual(t, first.Digest, second.Digest)
}

func FuzzParse(f *testing.F) {
	f.Add(minimal, "", "")
	f.Add(strings.Replace(readFile(f, compatProfile), "file: payloads/payment.json",
		`body: '{"id":"{{event_id}}","kind":"{{event_type}}","p":"{{resource_id}} {{state}} {{time:unix}}"}'`, 1), "retries", "disabled")
	f.Add(minimal+"options: {o: {about: A., default: 1s, sets: retry.waits}}", "o", "2s,3s")
	f.Fuzz(func(t *testing.T, text, option, value string) {
		options := map[string]string{option: value}
		delete(options, "")
		p, err := parseText(text, options)
		if err != nil {
			return
		}
		// Whatever loads can be signed and rendered.
		key, err := p.Key(p.NewSecret())
		require.NoError(t, err)
		require.NotEmpty(t, p.Signature.Sum(key, nil))
		for _, event := range p.Events {
			require.NoError(t, payload.Check(event.Body))
		}
	})
}
