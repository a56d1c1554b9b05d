package certificate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/run/remit"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/report"
)

// checkRules works out again which checks apply to the endpoint, and whose rules those are.
// Where it knows better than the report, it corrects the endpoint's lineage and scope.
func (request Request) checkRules(endpoint *report.Endpoint, checks *suite.Suite) (Profile, error) {
	own, err := request.ownProfile(endpoint)
	if err != nil {
		return Profile{}, err
	}
	rules := own
	builtIn := profile.Namesake(endpoint.Provider, nil)
	if builtIn == nil {
		endpoint.Profile.Origin = report.CustomProfile
	} else if rules, err = checkName(endpoint, own, checks); err != nil {
		return Profile{}, err
	}
	if err = verifyChecks(endpoint, rules, checks); err != nil {
		mismatch, explicable := errors.AsType[*remit.Mismatch](err)
		// No profile earns a built-in provider's name by lowering a must.
		if explicable && own == nil && (builtIn == nil || mismatch.Level != report.Must) {
			err = fmt.Errorf("%w; if the run used a profile of your own, name it with %s", err, request.Wording.Of(profileKey))
		}
		return Profile{}, err
	}
	known := cmp.Or(builtIn, own)
	if rules != nil {
		endpoint.Scope.SetAside = remit.SetAside(endpoint, rules, checks)
	}
	p := endpoint.Profile
	return Profile{Version: p.Version, Digest: p.Digest, Modified: known == nil || p.Digest != known.Digest, Lineage: p.Lineage}, nil
}

// ownProfile is the file that the issuer names, with the run's options. It is nil if there is none.
func (request Request) ownProfile(endpoint *report.Endpoint) (*profile.Profile, error) {
	if request.Profile == "" {
		return nil, nil
	}
	own, err := profile.Load(request.Profile, nil)
	if err != nil {
		return nil, err
	}
	if own.Name != endpoint.Provider {
		return nil, fmt.Errorf("the profile is for %q, but the run was for %.60q", own.Name, endpoint.Provider)
	}
	return profile.Load(request.Profile, endpoint.Profile.Options)
}

// checkName refuses a built-in provider's name to a run under laxer rules, and returns the profile that the run must match.
func checkName(endpoint *report.Endpoint, own *profile.Profile, checks *suite.Suite) (*profile.Profile, error) {
	recorded := &endpoint.Profile
	chosen := profile.Namesake(endpoint.Provider, recorded.Options)
	rules := cmp.Or(own, chosen)
	lineage := remit.LineageOf(rules, checks)
	if relaxed := slices.Concat(recorded.Relaxed, lineage.Relaxed); len(relaxed) > 0 {
		slices.Sort(relaxed)
		return nil, fmt.Errorf("the run's profile is laxer than the built-in one for %s, so it earns no certificate in that name: "+
			"it lowers, rules out or changes %s; run with the built-in profile, or give yours a name of its own",
			chosen.Name, outcome.FirstFew(slices.Compact(relaxed)))
	}
	// The user's payloads move the digest too, and the issuer does not have them.
	unexplained := recorded.Digest != chosen.Digest && len(recorded.Payloads) == 0
	if unexplained || lineage.Origin == report.ChangedProfile || recorded.Origin != report.BuiltInProfile {
		recorded.Origin = report.ChangedProfile
	}
	return rules, nil
}

// verifyChecks holds the report against a profile. For a provider that the issuer does not know, the suite's own
// levels hold, and a check may be inapplicable if it can be for any built-in provider's scheme.
func verifyChecks(endpoint *report.Endpoint, rules *profile.Profile, checks *suite.Suite) error {
	if rules != nil {
		return remit.Verify(endpoint, checks, rules)
	}
	var schemes []*profile.Profile
	for _, name := range profile.Names() {
		scheme := *profile.Namesake(name, nil)
		scheme.Levels = nil
		schemes = append(schemes, &scheme)
	}
	return remit.Verify(endpoint, checks, schemes...)
}
