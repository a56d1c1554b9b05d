package payload

import (
	"encoding/json"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func render(t *testing.T, template string, v Values) string {
	t.Helper()
	body, err := Render(template, v)
	require.NoError(t, err)
	return string(body)
}

func TestRenderKeepsEverythingButPlaceholders(t *testing.T) {
	template := "{ \"n\":9007199254740993,\r\n\t\"f\": 1.0, \"u\":\"\\/\\u00e9\",\"id\":\"{{event_id}}\",\"o\":{\"r\":{{ resource_id }}}}\n"
	want := "{ \"n\":9007199254740993,\r\n\t\"f\": 1.0, \"u\":\"\\/\\u00e9\",\"id\":\"evt_1\",\"o\":{\"r\":42}}\n"
	assert.Equal(t, want, render(t, template, Values{EventID: "evt_1", ResourceID: "42"}))
}

func TestRenderTreatsValuesAsText(t *testing.T) {
	values := Values{EventType: `a"b\`, State: "{{challenge}}", Challenge: "é<\n"}
	assert.Equal(t, `a\"b\\ {{challenge}} é<\u000a`, render(t, "{{event_type}} {{state}} {{challenge}}", values))
}

func TestTimeLayoutsAreInUTC(t *testing.T) {
	moment := time.Date(2024, 7, 11, 23, 43, 8, 73930000, time.FixedZone("", 2*60*60))
	for layout, want := range map[string]string{
		"unix":            "1720734188",
		"unix_ms":         "1720734188073",
		"unix_us_decimal": "1720734188.073930",
		"rfc3339":         "2024-07-11T21:43:08Z",
		"rfc3339_ms":      "2024-07-11T21:43:08.073Z",
		"rfc3339_us":      "2024-07-11T21:43:08.073930Z",
		"rfc3339_ns":      "2024-07-11T21:43:08.073930000Z",
		"offset_us":       "2024-07-11T21:43:08.073930+00:00",
		"space_ms":        "2024-07-11 21:43:08.073",
	} {
		assert.Equal(t, want, render(t, "{{time:"+layout+"}}", Values{Time: moment}), layout)
	}
}

func TestDerivedIDsFollowTheirLabel(t *testing.T) {
	ids := strings.Fields(render(t, "{{id:x32}} {{id:x32}} {{id:x32:user}} {{shared_id:x32}} {{unique_id:x32}}", Values{Family: "a", ResourceID: "a"}))
	assert.Equal(t, ids[0], ids[1])
	assert.NotContains(t, ids[2:], ids[0])
}

func TestDerivedIDsChangeOnlyWithTheirOwner(t *testing.T) {
	first := Values{Family: "a", ResourceID: "r", EventID: "1"}
	nextEvent, nextResource, nextFamily := first, first, first
	nextEvent.EventID, nextResource.ResourceID, nextFamily.Family = "2", "s", "b"
	for kind, want := range map[string][3]bool{"id": {false, true, false}, "shared_id": {false, false, true}, "unique_id": {true, true, false}} {
		template := "{{" + kind + ":x32}}"
		changes := func(v Values) bool { return render(t, template, v) != render(t, template, first) }
		assert.Equal(t, want, [3]bool{changes(nextEvent), changes(nextResource), changes(nextFamily)}, kind)
	}
}

func TestValuesAreEscapedForAForm(t *testing.T) {
	values := Values{State: `a&b="c" %`, Time: time.Unix(0, 0), Form: true}
	assert.Equal(t, "s=a%26b%3D%22c%22+%25&t=1970-01-01T00%3A00%3A00.000000%2B00%3A00", render(t, "s={{state}}&t={{time:offset_us}}", values))
}

func TestCheckNamesLineAndCause(t *testing.T) {
	for template, want := range map[string]string{
		"{\n\"{{evnt_id}}\"}": `line 2: unknown placeholder "evnt_id"`,
		"\n\n{{state":         "line 3: {{ is never closed",
		"{{time:iso}}":        `line 1: unknown time layout "iso"`,
		"{{id:abc}}":          `line 1: the id format "abc" would always give the same id`,
	} {
		assert.ErrorContains(t, Check(template), want)
	}
}

func TestNewIDFollowsItsFormat(t *testing.T) {
	for format, pattern := range map[string]string{
		"uuid":      `^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$`,
		"evt_*24":   `^evt_[0-9A-Za-z]{24}$`,
		"x32":       `^[0-9a-f]{32}$`,
		"#19":       `^[1-9][0-9]{18}$`,
		"REQ-^12":   `^REQ-[0-9A-Z]{12}$`,
		`t\x_##x16`: `^tx_[1-9][0-9][0-9a-f]{16}$`,
	} {
		seen := map[string]bool{}
		for range 100 {
			id := NewID(format)
			require.Regexp(t, pattern, id)
			seen[id] = true
		}
		assert.Len(t, seen, 100, format)
	}
}

func TestCheckFormatRefusesUnusableFormats(t *testing.T) {
	for format, want := range map[string]string{
		"":                      "always give the same id",
		`x8\`:                   `lone \`,
		"x0":                    "count outside 1 to 256",
		"#99999999999999999999": "count outside 1 to 256",
		"x200x200":              "more than 256 characters",
	} {
		assert.ErrorContains(t, CheckFormat(format), want)
	}
}

func TestReformatKeepsNumbersAndStrings(t *testing.T) {
	body := []byte(`{"a": 1.0, "b\/": [9007199254740993, {"x": "\u00e9 <", "y": {}}]}` + "\n")
	assert.Equal(t, `{"a":1.0,"b\/":[9007199254740993,{"x":"\u00e9 <","y":{}}]}`, string(Reformat(body, Compact)))
	assert.Equal(t, `{"b\/":[9007199254740993,{"y":{},"x":"\u00e9 <"}],"a":1.0}`, string(Reformat(body, ReversedKeys)))
	assert.Equal(t, "{\n  \"a\": [\n    1.0\n  ]\n}", string(Reformat([]byte(`{"a":[1.0]}`), Indented)))
	assert.Equal(t, "a=1 ", string(Reformat([]byte("a=1 "), Indented)))
}

func FuzzRender(f *testing.F) {
	f.Add(`{"a":"{{state}}","b":{{id:#9:x}},"c":"{{time:unix}}"}`, "\"\\\x00é")
	f.Add("{{{{", "{{state}}")
	f.Fuzz(func(t *testing.T, template, value string) {
		_, err := Render(template, Values{State: value, Family: value})
		require.Equal(t, err == nil, Check(template) == nil, "Check must agree with Render, whatever the values")
		if utf8.ValidString(value) {
			var decoded string
			require.NoError(t, json.Unmarshal([]byte(render(t, `"{{state}}"`, Values{State: value})), &decoded))
			require.Equal(t, value, decoded)
		}
	})
}

func FuzzIDFormat(f *testing.F) {
	f.Add(`evt_*24\x#3`)
	f.Add("x999")
	f.Fuzz(func(t *testing.T, format string) {
		id := NewID(format)
		require.Equal(t, CheckFormat(format) == nil, id != "")
		require.LessOrEqual(t, len(id), maxIDLength)
	})
}

func FuzzReformat(f *testing.F) {
	f.Add([]byte(`{"a": [1.0, {"b":null, "c":"\""}], "a":-0e1}`))
	f.Add([]byte(`{"a":`))
	f.Fuzz(func(t *testing.T, body []byte) {
		compact := string(Reformat(body, Compact))
		require.Equal(t, compact, string(Reformat(Reformat(body, ReversedKeys), ReversedKeys)))
		require.Equal(t, compact, string(Reformat(Reformat(body, Indented), Compact)))
	})
}
