package check

import (
	"net/url"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/suite"
)

// Terms are the facts that decide which checks apply, and that are known without sending anything.
type Terms struct {
	Profile *profile.Profile
	// Binds reports whether the provider holds endpoints to a rule.
	Binds func(suite.Rule) bool
	// Upsert is the owner's statement that the work may run again.
	Upsert bool
	// TransportExempt is set for a target that shows nothing about a deployment's TLS.
	TransportExempt bool
}

// Fit says whether a check applies under some terms.
type Fit int

// The fits, from the firmest.
const (
	Applies Fit = iota
	// MayNotApply leaves it to the run: to the types that the endpoint acts on, say.
	MayNotApply
	DoesNotApply
)

// TransportExemption says why a target shows nothing about the deployment's TLS, or is empty.
func TransportExemption(launched bool, address string) string {
	if launched {
		return "the harness launched the endpoint"
	}
	if parsed, err := url.Parse(address); err == nil && parsed.Scheme != "https" && wire.IsLoopback(parsed.Hostname()) {
		return "the endpoint is plain HTTP on loopback"
	}
	return ""
}
