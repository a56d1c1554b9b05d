package engine_test

import (
	"testing"

	"github.com/hookconform/hookconform/report"
)

func TestTheSourceCheckSaysWhereItLostSight(t *testing.T) {
	b := newBench(t, "stripe")
	b.endpoint.Skip = nil
	b.endpoint.Source = writeFile(t, "hook.py", "want = hmac.digest(key, body, 'sha256')\nhmac.compare_digest(want, got)\ntools.same(want, other)\n")
	b.run("timing.source").assertCheck(t, "timing.source", report.Inconclusive, "hook.py:3: an HMAC is passed to same")
}
