package sourcecheck

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/flow"
	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

const (
	computed = "want = hmac.new(key, body, 'sha256').hexdigest()\n"
	leaky    = computed + "ok = want == got\n"
	sound    = computed + "ok = hmac.compare_digest(want, got)\n"
)

func TestFindingNamesTheLanguagesFunction(t *testing.T) {
	advice := map[string]string{
		"go": "hmac.Equal", "js": "crypto.timingSafeEqual", "ts": "crypto.timingSafeEqual", "py": "hmac.compare_digest",
		"rb": "OpenSSL.secure_compare", "php": "hash_equals", "java": "MessageDigest.isEqual", "cs": "CryptographicOperations.FixedTimeEquals",
	}
	for _, s := range loadSamples(t, "testdata") {
		language, _, _ := strings.Cut(s.title, "/")
		if function, due := advice[language]; due && s.status == report.Fail {
			assert.Contains(t, scanFiles(t, s.files).Findings[0].Message, "; use "+function)
			delete(advice, language)
		}
	}
	assert.Empty(t, advice)
}

func TestSuppression(t *testing.T) {
	for name, test := range map[string]struct{ code, reason string }{
		"on the line":              {"ok = want == got  # hookconform:ignore a cache key\n", "a cache key"},
		"above the line":           {"  # hookconform:ignore: a cache key\nok = want == got\n", "a cache key"},
		"without a reason":         {"ok = want == got  # hookconform:ignore -- \n", ""},
		"as part of a longer word": {"ok = want == got  # hookconform:ignored once\n", ""},
		"in a string":              {"ok = want == got, '# hookconform:ignore a cache key'\n", ""},
		"after the line above":     {"a = 1  # hookconform:ignore a cache key\nok = want == got\n", ""},
		"two lines above":          {"# hookconform:ignore a cache key\n\nok = want == got\n", ""},
	} {
		t.Run(name, func(t *testing.T) {
			result := scanFiles(t, map[string]string{"a.py": computed + test.code})
			if test.reason == "" {
				assert.Len(t, result.Findings, 1)
				assert.Empty(t, result.Suppressed)
				return
			}
			assert.Equal(t, report.Pass, result.Status())
			require.Len(t, result.Suppressed, 1)
			assert.Equal(t, test.reason, result.Suppressed[0].Message)
			assert.Contains(t, result.Summary(), "1 suppressed")
		})
	}
	result := scanFiles(t, map[string]string{"a.js": "ok = createHmac(a, key).digest() == got /* hookconform:ignore */"})
	require.Len(t, result.Findings, 1)
	assert.Contains(t, result.Findings[0].Message, "needs a reason")
}

func TestVendoredCodeAndTestsAreLeftOut(t *testing.T) {
	files := map[string]string{"app/contest.py": sound, "env/pyvenv.cfg": ""}
	for _, name := range []string{"vendor/a.py", "node_modules/a/a.py", ".tox/a.py", "env/lib/a.py", "tests/a.py", "app/test_a.py", "a_test.py"} {
		files[name] = leaky
	}
	dir := writeFiles(t, files)
	result, err := Scan(t.Context(), dir)
	require.NoError(t, err)
	assert.Equal(t, report.Pass, result.Status())
	assert.Equal(t, 1, result.Files)

	for _, named := range []string{"vendor", "a_test.py"} {
		result, err = Scan(t.Context(), filepath.Join(dir, named))
		require.NoError(t, err)
		assert.Equal(t, report.Fail, result.Status(), "what is named outright is scanned")
	}
}

func TestAFileThatCannotBeFollowedPreventsAPass(t *testing.T) {
	for name, test := range map[string]struct{ text, cause string }{
		"broken.go":  {"package a\nfunc f() { hmac.New(", "line 2: expected"},
		"broken.js":  {"createHmac(a, b);\nif (a {}", `line 2: "(" is never closed`},
		"broken.rb":  {"OpenSSL::HMAC\nend", `line 2: unexpected "end"`},
		"broken.cs":  {"HMACSHA256 a;\n/* a == b", "line 2: a string or a comment is never closed"},
		"broken.py":  {"hmac\n'a == b", "line 2: a string or a comment is never closed"},
		"deep.js":    {"hmac = " + strings.Repeat("!", 2000) + "a", "nested too deeply"},
		"long.go":    {"package a\nvar a = hmac" + strings.Repeat(" + a", 6000), "too intricate"},
		"bundle.js":  {"hmac" + strings.Repeat(" ", maxParsedSize), "larger than 2 MB"},
		"dense.js":   {"hmac;" + strings.Repeat("a;", 200_000), "more than 400000 words and symbols"},
		"Webhook.kt": {`Mac.getInstance("HmacSHA256")`, "not supported"},
		"utf16.py":   {"h\x00m\x00a\x00c\x00", "not text"},
	} {
		t.Run(name, func(t *testing.T) {
			result := scanFiles(t, map[string]string{"sound.py": sound, name: test.text})
			assert.Equal(t, report.Inconclusive, result.Status())
			require.Len(t, result.Unread, 1)
			assert.Contains(t, result.Unread[0], name+": ")
			assert.Contains(t, result.Unread[0], test.cause)
		})
	}
	result := scanFiles(t, map[string]string{"sound.py": sound, "unrelated.py": "(", "Unrelated.kt": "fun main() {}"})
	assert.Equal(t, report.Pass, result.Status(), "files that have nothing to do with an HMAC do not matter")
}

func TestAnHMACThatPassesThroughTooManyFilesPreventsAPass(t *testing.T) {
	files := map[string]string{"sound.py": sound, "a.py": "def geta(): return hmac.digest(key, body, 'sha256')"}
	for letter := 'b'; letter < 'b'+maxRounds; letter++ {
		files[fmt.Sprintf("%c.py", letter)] = fmt.Sprintf("import %c\ndef get%c(): return %[1]c.get%[1]c()", letter-1, letter)
	}
	result := scanFiles(t, files)
	assert.Equal(t, report.Inconclusive, result.Status())
	assert.Equal(t, []string{"i.py: an HMAC may reach it through more than 7 other files"}, result.Unread)
}

func TestALossCanBeSuppressed(t *testing.T) {
	result := scanFiles(t, map[string]string{"a.py": sound + "audit.note(want, 1)  # hookconform:ignore it is only kept\n"})
	assert.Equal(t, report.Pass, result.Status())
	assert.Equal(t, []string{"a.py:3"}, places(result.Suppressed))
}

func TestEncodingsAndLineEnds(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(leaky)
	require.NoError(t, err)
	for name, text := range map[string]string{
		"BOM": "\uFEFF" + leaky, "UTF-16": utf16, "Latin-1": leaky + "# a\xf1o\n",
		"CRLF": strings.ReplaceAll(leaky, "\n", "\r\n"), "CR": strings.ReplaceAll(leaky, "\n", "\r"),
	} {
		assert.Equal(t, []string{"a.py:2"}, places(scanFiles(t, map[string]string{"a.py": text}).Findings), name)
	}
}

func TestLinksAreFollowedOnce(t *testing.T) {
	dir := t.TempDir()
	if err := os.Symlink(writeFiles(t, map[string]string{"a.py": leaky}), filepath.Join(dir, "shared")); err != nil {
		testkit.Missing(t, "symbolic links cannot be made")
	}
	require.NoError(t, os.Symlink(dir, filepath.Join(dir, "loop")))
	require.NoError(t, os.Symlink("nowhere", filepath.Join(dir, "dangling.py")))
	result, err := Scan(t.Context(), dir)
	require.NoError(t, err)
	assert.Equal(t, []string{"shared/a.py:2"}, places(result.Findings))
	assert.Len(t, result.Unread, 1)
}

func TestPathsStartAtTheWorkingDirectory(t *testing.T) {
	t.Chdir(writeFiles(t, map[string]string{"src/app/a.py": leaky}))
	for _, root := range []string{".", "src", "src/app/a.py"} {
		result, err := Scan(t.Context(), root)
		require.NoError(t, err)
		assert.Equal(t, []string{"src/app/a.py:2"}, places(result.Findings), root)
	}
}

func TestScanErrors(t *testing.T) {
	dir := writeFiles(t, map[string]string{"notes.txt": "", "a.py": sound})
	_, err := Scan(t.Context(), filepath.Join(dir, "absent"))
	assert.ErrorIs(t, err, os.ErrNotExist)
	_, err = Scan(t.Context(), filepath.Join(dir, "notes.txt"))
	assert.ErrorContains(t, err, "neither a folder nor a source file")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Scan(cancelled, dir)
	assert.ErrorIs(t, err, context.Canceled)
}

func FuzzParseAndFollow(f *testing.F) {
	for _, s := range append(loadSamples(f, "testdata"), loadSamples(f, "testdata/kinds")...) {
		for name, text := range s.files {
			f.Add(uint8(languageOf(name)-1), text)
		}
	}
	f.Fuzz(func(t *testing.T, choice uint8, text string) {
		language := syntax.Language(choice)%syntax.CSharp + 1
		text = strings.ReplaceAll(text, "\r", "\n")
		tree, err := syntax.Parse(language, text)
		if err != nil {
			return
		}
		source := flow.Source{Path: "a", Language: language, Text: text, Tree: tree}
		for _, comparison := range flow.Follow(t.Context(), []flow.Source{source}).Comparisons {
			require.Positive(t, comparison.Line)
			require.LessOrEqual(t, comparison.Line, strings.Count(text, "\n")+1)
			new(Result).addFlaw(comparison, suppressionsOf(source))
		}
	})
}

// BenchmarkScan reads a project of 2,000 files, of which one in a hundred has to do with an HMAC.
func BenchmarkScan(b *testing.B) {
	filler := strings.Repeat("def total(items):\n    return sum(item.price for item in items if item.kind == 'book')\n", 100)
	files := map[string]string{}
	for i := range 2000 {
		name := "module" + strconv.Itoa(i) + ".py"
		if files[name] = filler; i%100 == 0 {
			files[name] += leaky
		}
	}
	dir := writeFiles(b, files)
	for b.Loop() {
		result, err := Scan(b.Context(), dir)
		require.NoError(b, err)
		require.Len(b, result.Findings, 20)
	}
}

// BenchmarkHostileFiles reads files that are made to take quadratic or exponential time.
func BenchmarkHostileFiles(b *testing.B) {
	const start = "w = createHmac(a, key).digest();"
	for name, text := range map[string]string{
		"comments.kt": "secret header" + strings.Repeat(` /* "`, 200_000),
		"patterns.js": start + strings.Repeat("x=/[a", 100_000),
		"lists.js":    start + "a = [" + strings.Repeat("w,", 5000) + "]; b = [" + strings.Repeat("a,", 5000) + "];" + strings.Repeat("x = b || b;", 5000),
	} {
		dir := writeFiles(b, map[string]string{name: text})
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := Scan(b.Context(), dir)
				require.NoError(b, err)
			}
		})
	}
}
