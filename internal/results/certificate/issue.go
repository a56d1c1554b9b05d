package certificate

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"time"

	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

// DefaultDays is how long a certificate holds. It counts from the run, so that
// signing an old report again gains nothing.
const DefaultDays = 365

// lastYear is the last that RFC 3339 can write.
const lastYear = 9999

// The settings that advice names.
const (
	endpointKey configkey.Key = "endpoint"
	profileKey  configkey.Key = "profile"
	outKey      configkey.Key = "out"
)

// Request is what to certify, and on whose word.
type Request struct {
	// Report was read from the file called ReportName, whose SHA-256 in hex is ReportDigest.
	Report                   *report.Report
	ReportName, ReportDigest string
	// Endpoint names one of a fleet. It may be empty if the report holds only one.
	Endpoint string
	// Profile is the path of the run's profile, if that is not built in.
	Profile string
	Key     ed25519.PrivateKey
	// Issuer defaults to the key's fingerprint, and ExpiresAt to DefaultDays after the run.
	Issuer    string
	ExpiresAt time.Time
	Now       time.Time
	// Wording names the settings in advice.
	Wording configkey.Wording
}

// Issue signs a certificate for a whole, conformant run, and refuses any other.
func Issue(ctx context.Context, request Request) (certificate []byte, claim Claim, err error) {
	if claim, err = request.claim(); err != nil {
		return nil, Claim{}, err
	}
	certificate, err = seal(ctx, request.Key, Statement{
		Type:          statementType,
		Subject:       []Subject{{Name: request.ReportName, Digest: map[string]string{"sha256": request.ReportDigest}}},
		PredicateType: predicateType,
		Predicate:     claim,
	})
	return certificate, claim, err
}

func (request Request) claim() (Claim, error) {
	r := request.Report
	builtIn, err := suite.Load()
	if err != nil {
		return Claim{}, err
	}
	if err := checkRun(r, builtIn); err != nil {
		return Claim{}, err
	}
	endpoint, err := chooseEndpoint(r, request.Endpoint, request.Wording)
	if err != nil {
		return Claim{}, err
	}
	if err := checkConformant(endpoint); err != nil {
		return Claim{}, err
	}
	rules, err := request.checkRules(endpoint, builtIn)
	if err != nil {
		return Claim{}, err
	}
	claim := Claim{
		Endpoint: Endpoint{Name: endpoint.Name, URL: endpoint.URL}, Provider: endpoint.Provider, Verdict: endpoint.Verdict,
		Suite: r.Suite, ToolVersion: r.ToolVersion, EffectsIdempotent: endpoint.EffectsIdempotent,
		Profile: rules, Scope: endpoint.Scope, ScopeInWords: endpoint.ScopeFacts(), Warnings: endpoint.Notes,
		Checks: map[report.Status][]string{}, ExtendedCovered: endpoint.ExtendedCovered,
		Issuer: cmp.Or(request.Issuer, KeyID(publicOf(request.Key))),
	}
	for _, check := range endpoint.Checks {
		claim.Checks[check.Status] = append(claim.Checks[check.Status], check.ID)
		claim.Scan = cmp.Or(claim.Scan, check.Scan)
	}
	return claim, claim.setDates(endpoint.StartedAt, request.Now, request.ExpiresAt)
}

func (c *Claim) setDates(tested, now, expires time.Time) error {
	if expires.IsZero() {
		expires = tested.AddDate(0, 0, DefaultDays)
	}
	switch {
	case tested.IsZero():
		return errors.New("the report does not say when the endpoint was tested")
	case tested.After(now.Add(clockTolerance)):
		return fmt.Errorf("the run is dated %s, which is in the future", Date(tested))
	case expires.Year() > lastYear:
		return fmt.Errorf("the certificate cannot hold beyond %d-12-30, since its format has no later dates", lastYear)
	case !expires.After(now):
		return fmt.Errorf("the certificate would have expired already, at %s", Date(expires))
	}
	whole := func(t time.Time) time.Time { return t.UTC().Truncate(time.Second) }
	c.TestedAt, c.IssuedAt, c.ExpiresAt = whole(tested), whole(now), whole(expires)
	return nil
}
