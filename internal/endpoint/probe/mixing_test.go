package probe_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/endpoint/probe"
)

func TestLinesThatRanIntoEachOtherAreToldFromOrdinaryOnes(t *testing.T) {
	const id = "in_0123456789abcdef"
	for name, test := range map[string]struct {
		lines          string
		suspect, mixed bool
	}{
		"a clean line":                       {"paid ID ok", false, false},
		"another message":                    {"paid ID ok\nskipping duplicate ID", false, false},
		"a mixed line that still counts":     {"paid ID okpaid in_other ok\n", false, false},
		"the word, but no match":             {"not paid: ID", true, false},
		"the word twice in another message":  {"received invoice.paid status=paid id=ID", true, false},
		"the id on the next line":            {"paid GET /health 200\nID ok", true, false},
		"two beginnings, and the rest below": {"paidpaid  in_other ok\nID ok", true, true},
		"ids glued together":                 {"paid paid IDin_other ok ok", true, true},
		"two copies in one line":             {"paid ID okpaid ID ok", true, true},
	} {
		log, err := probe.NewLog("paid {resource_id}")
		require.NoError(t, err)
		for line := range strings.SplitSeq("paid in_first ok\n"+strings.ReplaceAll(test.lines, "ID", id), "\n") {
			log.Add(line)
		}
		garble := log.Garbled(id)
		assert.Equal(t, test.suspect, garble.Line != "", name)
		assert.Equal(t, test.mixed, garble.Mixed, name)
	}
}
