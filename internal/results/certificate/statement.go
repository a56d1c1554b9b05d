// Package certificate issues and verifies certificates of conformance: in-toto
// statements about a report, in DSSE envelopes signed with Ed25519.
package certificate

import (
	"time"

	"github.com/hookconform/hookconform/report"
)

const (
	payloadType   = "application/vnd.in-toto+json"
	statementType = "https://in-toto.io/Statement/v1"
	// predicateType gets a new number only if a field is removed or changes its meaning.
	predicateType = "https://github.com/hookconform/hookconform/conformance/v1"
)

// Statement is what a certificate's signature covers.
type Statement struct {
	Type          string    `json:"_type"`
	Subject       []Subject `json:"subject"`
	PredicateType string    `json:"predicateType"`
	Predicate     Claim     `json:"predicate"`
}

// Subject is the report that a statement is about.
type Subject struct {
	Name   string            `json:"name"`
	Digest map[string]string `json:"digest"`
}

// Claim is what the issuer says of one endpoint.
type Claim struct {
	Endpoint    Endpoint       `json:"endpoint"`
	Provider    string         `json:"provider"`
	Verdict     report.Verdict `json:"verdict"`
	Suite       report.Suite   `json:"suite"`
	Profile     Profile        `json:"profile"`
	ToolVersion string         `json:"tool_version"`
	// EffectsIdempotent is the owner's statement that the work is an upsert, on which the verdict rests.
	EffectsIdempotent bool `json:"effects_idempotent,omitempty"`
	// Scope is what narrowed the run, and Scan the reading of the source that it rests on. The first release recorded neither.
	Scope *report.Scope `json:"scope,omitempty"`
	Scan  *report.Scan  `json:"scan,omitempty"`
	// ScopeInWords lets a verifier show every narrowing, also of a kind that is newer than the verifier.
	ScopeInWords []report.ScopeFact `json:"scope_in_words,omitempty"`
	// Warnings are the run's notes.
	Warnings []string `json:"warnings,omitempty"`
	// Checks lists the ids of the checks under their status.
	Checks map[report.Status][]string `json:"checks"`
	// ExtendedCovered lists the extended checks that were decided.
	ExtendedCovered []string  `json:"extended_covered"`
	Issuer          string    `json:"issuer"`
	TestedAt        time.Time `json:"tested_at"`
	IssuedAt        time.Time `json:"issued_at"`
	// ExpiresAt is the first instant at which the certificate no longer holds.
	ExpiresAt time.Time `json:"expires_at"`
}

// Endpoint identifies what was tested.
type Endpoint struct {
	Name string `json:"name"`
	URL  string `json:"url"`
}

// Profile identifies the provider's rules that the endpoint was held to.
type Profile struct {
	Version int    `json:"version"`
	Digest  string `json:"digest"`
	// Modified is set if the run's profile was not exactly the built-in one of its name or, failing that, the issuer's file.
	Modified bool `json:"modified"`
	report.Lineage
}
