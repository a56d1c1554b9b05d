package report

import (
	"bytes"
	"encoding/json"
	"io"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	reportStart = `{"schema_version":1,"verdict":"incomplete","endpoints":[`
	leastCheck  = `{"id":"a","level":"must","status":"pass"}`
)

func endpointWith(checks string) string { return `{"verdict":"incomplete","checks":[` + checks + `]}` }

// endless repeats a text for ever.
type endless struct {
	text string
	at   int
}

func (e *endless) Read(buffer []byte) (int, error) {
	n := copy(buffer, e.text[e.at:])
	e.at = (e.at + n) % len(e.text)
	return n, nil
}

func TestAFloodIsRefusedBeforeAnythingIsKept(t *testing.T) {
	const firstCheck = reportStart + `{"checks":[`
	for name, c := range map[string]struct{ start, repeated, want string }{
		"zeros":              {"", "\x00", "not text in UTF-8"},
		"spaces":             {"", " ", "what lies outside the endpoints is larger than the limit of 64 MiB"},
		"brackets":           {"", "[", "what lies outside the endpoints has more values than the limit of 1000000"},
		"empty endpoints":    {reportStart, "{},", "more endpoints than the limit of 100000"},
		"null endpoints":     {reportStart, "null,", "more values than the limit of 1000000"},
		"under another case": {`{"Endpoints":[`, "{},", "more values than the limit of 1000000"},
		"empty checks":       {firstCheck, "{},", "endpoint 1 has more values than the limit of 1000000"},
		"one text":           {reportStart + `{},{"name":"`, "x", "endpoint 2 is larger than the limit of 64 MiB"},
		"spread over all":    {reportStart, endpointWith(strings.Repeat("{},", 1000)+"{}") + ",", "one for every 16 bytes"},
		"long endpoints":     {reportStart, `{"name":"` + strings.Repeat("x", 1<<20) + `"},`, "larger than 1 GiB"},
	} {
		flood := io.MultiReader(strings.NewReader(c.start), &endless{text: strings.Repeat(c.repeated, 1+chunkSize/len(c.repeated))})
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := checkLimits(flood)
		runtime.ReadMemStats(&after)
		assert.ErrorContains(t, err, c.want, name)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(50<<20), name)
	}
}

func TestParseHoldsAReportToTheLimits(t *testing.T) {
	_, err := Parse([]byte(reportStart + strings.Repeat("{},", maxEndpoints) + "{}]}"))
	assert.ErrorContains(t, err, "more endpoints than the limit")
}

func TestAMistakeInAnyPartHasItsLine(t *testing.T) {
	endpoint := "{\n\"verdict\": \"incomplete\",\n\"checks\": []\n}"
	for text, want := range map[string]string{
		reportStart + endpoint + ",\n{\n\"name\": 1}]}":        "line 6: name cannot be a JSON number",
		reportStart + endpoint + ",\n" + endpoint + "],\n,}":   "not a JSON report: line 9",
		reportStart + endpoint + endpoint + "]}":               "not a JSON report: line 4",
		reportStart + endpoint + `],"endpoints":[]}`:           "given twice",
		reportStart + "null," + endpoint + "]}":                "holds a null",
		`{"schema_version":2,"endpoints":[{"checks":"many"}]}`: "upgrade hookconform",
	} {
		_, err := Parse([]byte(text))
		assert.ErrorContains(t, err, want, text)
	}
}

func TestEndpointsShareTheTextsThatTheyRepeat(t *testing.T) {
	var saved bytes.Buffer
	require.NoError(t, wordyFleet(2, "").Render(&saved, "json"))
	r, err := Parse(saved.Bytes())
	require.NoError(t, err)
	assert.Same(t, unsafe.StringData(r.Endpoints[0].Checks[0].Why), unsafe.StringData(r.Endpoints[1].Checks[0].Why))
}

func TestASpoolGivesBackWhatDoesNotFitInMemory(t *testing.T) {
	text := strings.Repeat("0123456789", spoolMemory/10+chunkSize)
	kept := &spool{}
	defer kept.close()
	_, err := io.Copy(kept, iotest.HalfReader(strings.NewReader(text)))
	require.NoError(t, err)
	require.NotNil(t, kept.rest)
	var again strings.Builder
	_, err = io.Copy(&again, kept)
	require.NoError(t, err)
	assert.Zero(t, strings.Compare(text, again.String()))
}

// FuzzReadingInPartsIsReadingWhole also cuts the text at every byte, as a pipe may.
func FuzzReadingInPartsIsReadingWhole(f *testing.F) {
	f.Add(reportStart + endpointWith(leastCheck) + "," + endpointWith("") + "]}")
	f.Add(`{"a\\":"\"endpoints\"","b":[{"endpoints":[{}]}],` + reportStart[1:] + `{"name":"\\\"}]\\","verdict":"incomplete","checks":[]}],"c":[{}]}`)
	f.Add(`{"schema_version":1,"verdict":"incomplete","\u0065ndpoints":[` + endpointWith(leastCheck) + "]}")
	f.Fuzz(func(t *testing.T, text string) {
		var whole Report
		wholeErr := json.Unmarshal([]byte(text), &whole)
		inParts, err := Parse([]byte(text))
		if err == nil && wholeErr == nil {
			assert.Equal(t, &whole, inParts)
		}

		atOnce, byBytes := &splitter{}, &splitter{}
		if _, err := atOnce.Write([]byte(text)); err != nil {
			return
		}
		for i := range len(text) {
			_, err := byBytes.Write([]byte{text[i]})
			require.NoError(t, err)
		}
		assert.Equal(t, []int{atOnce.endpoints, atOnce.values, atOnce.depth}, []int{byBytes.endpoints, byBytes.values, byBytes.depth})
		if wholeErr == nil {
			assert.Zero(t, atOnce.depth)
		}
	})
}
