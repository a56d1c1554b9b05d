package reportset

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/report"
)

func TestAChangeFollowsOnlyACauseThatMovedTheSameWay(t *testing.T) {
	advisory := Change{Endpoint: "acme", Check: "advisory", Level: report.Should, After: "fail"}
	cause := Change{Endpoint: "acme", Check: "cause", Level: report.Must, After: "fail"}
	follower := Change{Endpoint: "acme", Check: "follower", Level: report.Must, After: "fail", Cause: "cause"}
	elsewhere, otherwise := follower, follower
	elsewhere.Endpoint, otherwise.After = "globex", "inconclusive"
	assert.Equal(t,
		[]Group{{cause, []string{"follower"}}, {Change: elsewhere}, {Change: otherwise}, {Change: advisory}},
		GroupByCause([]Change{advisory, follower, cause, elsewhere, otherwise}))
}
