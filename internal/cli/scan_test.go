package cli

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/support/version"
)

func TestScanExitCodes(t *testing.T) {
	const computed = "want = hmac.new(key, body, 'sha256').hexdigest()\n"
	inFolderWith(t, map[string]string{
		"leaky.py": computed + "ok = want == got\n", "sound.py": computed + "ok = hmac.compare_digest(want, got)\n",
		"lost.py":   computed + "tools.same(want, got)\n",
		"signer.py": computed, "broken.py": computed + "ok = (",
	})
	for _, test := range []struct {
		line, says string
		code       int
	}{
		{"scan sound.py", "pass: found 1 comparison", 0},
		{"scan .", "leaky.py:2: an HMAC is compared with ==", 1},
		{"scan signer.py", "found no code that verifies", 3},
		{"scan broken.py", "not read: broken.py: line 2", 3},
		{"scan lost.py", "lost.py:2: lost sight: an HMAC is passed to same", 3},
		{"scan sound.py", "scanned: sha256:", 0},
		{"scan absent", "cannot scan absent", 2},
		{"scan", "needs one folder", 2},
		{"scan . --report html=a.html", "only json", 2},
	} {
		code, stdout, stderr := executeLine(t, test.line)
		assert.Equal(t, test.code, code, test.line)
		assert.Contains(t, stdout+stderr, test.says)
	}

	_, stdout, _ := executeLine(t, "scan leaky.py --report json=-")
	assert.True(t, gjson.Valid(stdout), "the text goes to standard error")
	assert.JSONEq(t, `["leaky.py", 2, "fail"]`, gjson.Get(stdout, "[findings.0.file,findings.0.line,status]").Raw)
	_, stdout, _ = executeLine(t, "scan sound.py --report json=-")
	assert.Equal(t, "[]", gjson.Get(stdout, "findings").Raw)
	assert.Equal(t, version.String(), gjson.Get(stdout, "tool_version").Str)
}

func TestScanKeepsCommentsAsText(t *testing.T) {
	inFolderWith(t, map[string]string{"a.py": "hmac.digest(k, b, h) == got  # hookconform:ignore \x1b[2Jhidden\n"})
	_, stdout, _ := executeLine(t, "scan .")
	assert.Contains(t, stdout, "hidden")
	assert.NotContains(t, stdout, "\x1b")
}
