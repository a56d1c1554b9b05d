package probe

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
)

func TestAnswersThatAreCounts(t *testing.T) {
	for answer, want := range map[string]harness.Effect{
		"":                              {},
		" \r\n":                         {},
		"0":                             {},
		"\ufeff  2\r\n":                 {Count: 2},
		`"2"`:                           {Count: 2},
		`{"count":2,"state":"done"}`:    {Count: 2, State: "done"},
		`{"count":"3","state":null}`:    {Count: 3},
		`{"count":1,"state":4,"x":[1]}`: {Count: 1, State: "4"},
	} {
		got, err := parseEffect(answer)
		assert.NoError(t, err, answer)
		assert.Equal(t, want, got, answer)
	}
}

func TestAnyOtherAnswerIsAnErrorThatQuotesIt(t *testing.T) {
	for _, answer := range []string{
		"-1", "1.5", "+1", "1 1", "1|done", "null", "true", "ok", "[]", "{}", `""`, "99999999999999999999",
		`{"state":"done"}`, `{"count":null}`, `{"count":-2}`, `{"count":1} {"count":2}`, `{"count":1`, "<html>Sign in</html>",
	} {
		_, err := parseEffect(answer)
		assert.ErrorContains(t, err, "answered '"+answer+"'")
	}
}

func TestPrepareUsesAnAnswerOnlyIfItPlainlyIsAnID(t *testing.T) {
	for answer, want := range map[string]string{
		"":                                 "asked",
		"ok":                               "asked",
		"Created\n":                        "asked",
		"INSERT 0 1":                       "asked",
		"42\nINSERT 0 1":                   "asked",
		`{"ok":true}`:                      "asked",
		`{"id":null}`:                      "asked",
		"<p>1</p>":                         "asked",
		"ver_8Hq2\r\n":                     "ver_8Hq2",
		`"ver_8Hq2"`:                       "ver_8Hq2",
		"42":                               "42",
		`{"id":"abc"}`:                     "abc",
		`{"id":9007199254740993}`:          "9007199254740993",
		`{"id":7,"resource_id":"task_xy"}`: "task_xy",
	} {
		id, err := Preparing(answering(answer))(t.Context(), "asked")
		assert.NoError(t, err, answer)
		assert.Equal(t, want, id, answer)
	}
}

func TestPrepareRefusesAnIDThatCannotBeUsed(t *testing.T) {
	for _, answer := range []string{`{"id":"a b"}`, `{"id":".."}`, `{"id":{"n":1}}`, `{"id":"` + strings.Repeat("a", 201) + `"}`} {
		_, err := Preparing(answering(answer))(t.Context(), "asked")
		assert.ErrorContains(t, err, "but an id has at most", answer)
	}
}

func TestPrepareRefusesOneIDForTwoResources(t *testing.T) {
	prepare := Preparing(answering("1"))
	for range 2 {
		_, err := prepare(t.Context(), "first")
		require.NoError(t, err)
	}
	_, err := prepare(t.Context(), "second")
	assert.ErrorContains(t, err, `the id "1" for two resources`)
}

func answering(answer string) Caller {
	return func(context.Context, string) (string, error) { return answer, nil }
}

func FuzzAnswer(f *testing.F) {
	for _, seed := range []string{"2", `{"count":2,"state":"done"}`, `{"id":"ver_1"}`, "\ufeff-1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, answer string) {
		effect, err := parseEffect(answer)
		assert.GreaterOrEqual(t, effect.Count, 0)
		if err == nil && trimAnswer(answer) != "" {
			assert.True(t, strings.ContainsAny(answer, "0123456789"), "a count came from nowhere")
		}
		id, _ := parseID(answer)
		assert.False(t, strings.ContainsAny(id, " \r\n\x00\"'`$%&;|<>\\"))
	})
}
