package matrix_test

import (
	"slices"
	"strings"
)

// These tables are written from the providers' documentation, not read from the profiles,
// so a check that quietly stops applying to a provider fails the tests.
const (
	timestamped = "trevex advanceai trebol kyve standard stripe slack persona"
	signsTime   = "trevex trebol kyve standard stripe slack persona"
	repeatsType = "advanceai truv kyve standard github shopify"
	datedStatus = "advanceai truv kyve standard stripe shopify sumsub persona veriff"
)

// families groups the providers by what is signed and by where the time and the event's id travel,
// which decide what the harness forges and which path the receiver takes.
var families = map[string]string{
	"signed time inside the signature header": "trebol kyve stripe persona",
	"signed time in a header of its own":      "trevex standard slack",
	"unsigned time and nonce":                 "advanceai",
	"no time, and an unsigned id in a header": "github shopify",
	"nothing but the body":                    "truv sumsub onfido veriff",
}

// onlyFor lists the providers to which a check, or a group, applies.
var onlyFor = map[string]string{
	"delivery.handshake":           "slack",
	"delivery.alternate-type-key":  "advanceai",
	"signature.changed-id":         "standard",
	"signature.changed-timestamp":  signsTime,
	"signature.body-only":          signsTime,
	"timestamp":                    timestamped,
	"nonce":                        "advanceai",
	"ordering":                     datedStatus,
	"ordering.same-second":         "truv standard sumsub persona veriff",
	"ordering.other-types":         "truv",
	"delivery.unknown-signature":   "standard stripe persona",
	"idempotency.same-type":        repeatsType,
	"idempotency.returning-status": repeatsType,
	"rotation.any-position":        "standard stripe persona",
	"rotation.previous-window":     "trevex advanceai kyve standard stripe slack",
}

// notFor lists the providers to which a check does not apply.
var notFor = map[string]string{
	"delivery.charset":            "stripe persona",
	"delivery.unknown-type":       "veriff",
	"delivery.unknown-status":     "trevex slack",
	"idempotency.distinct-events": "trevex",
	"idempotency.same-second":     "trevex",
	"retry.lost-acknowledgement":  "github",
	"retry.late-first-arrival":    "github",
}

// harmless lists the providers under whose scheme a fault changes nothing that the check is about.
var harmless = map[string]string{
	// One type of event, one event for each resource, and no time in the body.
	"one-type-only delivery.event-types":                  "trevex",
	"verifies-one-type signature.every-type":              "trevex",
	"dedupes-one-type idempotency.every-type":             "trevex",
	"trusts-known-resources signature.after-genuine":      "trevex",
	"drops-old-events retry.late-first-arrival":           "trevex advanceai",
	"no-dedupe idempotency.exact-duplicate":               "advanceai",                                    // the nonce stops an exact copy
	"highest-id idempotency.distinct-events":              "trebol standard github shopify onfido veriff", // no id in the body
	"dedupes-on-signature idempotency.resigned-duplicate": "truv github shopify sumsub onfido veriff",     // a retry is an exact copy
	"two-timestamps timestamp.too-old":                    "advanceai",                                    // the time is not signed
	"dedupes-on-time idempotency.same-second":             "onfido",                                       // one of the two events has no time
	"dedupes-on-account idempotency.related-resources":    "trevex advanceai kyve standard sumsub onfido", // no account in the body
}

func listed(providers, provider string) bool {
	return slices.Contains(strings.Fields(providers), provider)
}

func familyOf(provider string) string {
	for family, providers := range families {
		if listed(providers, provider) {
			return family
		}
	}
	return ""
}

func applies(check, provider string) bool {
	group, _, _ := strings.Cut(check, ".")
	for _, key := range []string{check, group} {
		if providers, limited := onlyFor[key]; limited {
			return listed(providers, provider)
		}
	}
	return !listed(notFor[check], provider)
}
