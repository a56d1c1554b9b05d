package certificate

import (
	"context"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/hookconform/hookconform/internal/results/reportfile"
	"github.com/hookconform/hookconform/report"
)

// clockTolerance allows for one machine's clock running ahead of another's.
const clockTolerance = time.Hour

// Verify checks that the key signed the certificate and that it holds at that time.
func Verify(ctx context.Context, certificate []byte, key ed25519.PublicKey, now time.Time) (*Statement, error) {
	payload, err := unseal(ctx, certificate, key)
	if err != nil {
		return nil, err
	}
	var statement Statement
	err = json.Unmarshal(payload, &statement)
	claim := statement.Predicate
	switch {
	case statement.Type != statementType:
		return nil, errors.New("not a certificate: what the key signed is not an in-toto statement")
	case statement.PredicateType != predicateType:
		return nil, fmt.Errorf("the statement is of the type %.100q, which this hookconform does not know", statement.PredicateType)
	case err != nil, len(statement.Subject) != 1, claim.Verdict != report.Conformant:
		return nil, errors.New("the statement does not certify one report as conformant")
	case !now.Before(claim.ExpiresAt):
		return nil, fmt.Errorf("the certificate expired at %s", Date(claim.ExpiresAt))
	case now.Add(clockTolerance).Before(claim.IssuedAt):
		return nil, fmt.Errorf("the certificate does not hold yet: it was issued at %s", Date(claim.IssuedAt))
	}
	return &statement, nil
}

// ReportDigest is the SHA-256 of the certified report, in hex.
func (s *Statement) ReportDigest() string { return s.Subject[0].Digest["sha256"] }

// CheckReport makes sure that a file holds the very bytes that were certified.
func (s *Statement) CheckReport(path string) error {
	_, digest, err := reportfile.Read(path)
	if err != nil {
		return err
	}
	if digest != s.ReportDigest() {
		return fmt.Errorf("the report is not the one that was certified: its SHA-256 starts with %.12s, and the certificate's with %.12s",
			digest, s.ReportDigest())
	}
	return nil
}

// Date spells a time as messages about certificates do.
func Date(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") }
