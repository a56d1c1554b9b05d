package profile

import (
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/support/suggest"
)

const (
	eventTimePlaceholder = "event_time:LAYOUT"
	// The limits keep a mistyped profile from making a run endless. Real providers stay below them.
	maxRedirects = 20
	maxRetries   = 200
	maxEvents    = 1000
)

var (
	algorithms         = []string{"sha1", "sha256", "sha512"}
	headerPlaceholders = []string{
		"event_id", "event_type", "attempt", "attempts_left", "retry_number", "retry_reason", "first_attempt_unix", eventTimePlaceholder,
	}
)

// validate checks all but the payload templates, once the defaults are in.
func (p *Profile) validate() error {
	c := &checker{profile: p}
	c.given(at("name"), p.Name)
	c.require(!strings.ContainsFunc(p.Name, notInName), at("name"), "name takes lower-case letters, digits, - and _; title takes any spelling")
	c.oneLine(at("title"), p.Title)
	c.checkSignature()
	c.checkTimestamp()
	c.checkIdentity()
	c.checkDelivery()
	c.checkHeaders()
	c.checkEvents()
	c.checkStages("lifecycle", p.Lifecycle)
	c.checkStages("ordering", p.Ordering)
	for _, id := range slices.Sorted(maps.Keys(p.Levels)) {
		c.among(at("levels", id), p.Levels[id], "must", "should", "not_applicable")
	}
	if c.err != nil {
		return c.err
	}
	return p.checkVectors()
}

func notInName(r rune) bool {
	return !strings.ContainsRune("abcdefghijklmnopqrstuvwxyz0123456789-_", r)
}

// CheckLevels refuses a key of levels that is not among the given check ids and groups.
// Loading cannot do that, because the user's own scenarios add to them.
func (p *Profile) CheckLevels(known []string) error {
	for _, id := range slices.Sorted(maps.Keys(p.Levels)) {
		if !slices.Contains(known, id) {
			return p.origin.errorf(at("levels", id), "no check or group is called %.60q%s", id, suggest.Hint(id, known))
		}
	}
	return nil
}

func (c *checker) checkSignature() {
	scheme := c.profile.Signature
	key := func(steps ...any) path { return below(at("signature"), steps...) }
	c.headerName(key("header"), scheme.Header)
	c.among(key("algorithm"), scheme.Algorithm, algorithms...)
	c.among(key("encoding"), scheme.Encoding, "hex", "base64")
	c.among(key("key_encoding"), scheme.KeyEncoding, "text", "base64", "hex")
	c.require(scheme.KeyEncoding == "text" || scheme.SecretPrefix == scheme.KeyPrefix, key("secret_prefix"),
		"a secret that is decoded must lose its prefix first, so give the prefix as key_prefix")

	c.require(scheme.Content != "", key("content"), `with a timestamp, signature.content must say what is signed, such as "{timestamp}.{body}"`)
	c.placeholders(key("content"), scheme.Content, "body", "timestamp", "event_id", "nonce")
	c.holds(key("content"), scheme.Content, "{body}")
	c.signatureText(key("format"), scheme.Format, "signatures")
	c.signatureText(key("entry"), scheme.Entry, "digest")
	c.oneLine(key("separator"), scheme.Separator)
	c.statuses(key("refusal_statuses"), scheme.RefusalStatuses, 400, 499)

	if scheme.AlgorithmHeader != "" {
		c.headerName(key("algorithm_header"), scheme.AlgorithmHeader)
	}
	for _, algorithm := range slices.Sorted(maps.Keys(scheme.AlgorithmNames)) {
		c.require(slices.Contains(algorithms, algorithm), key("algorithm_names", algorithm), "the keys of signature.algorithm_names are %s", oneOf(algorithms))
		c.oneLine(key("algorithm_names", algorithm), scheme.AlgorithmNames[algorithm])
	}
	if legacy := scheme.Legacy; legacy != nil {
		c.headerName(key("legacy", "header"), legacy.Header)
		c.among(key("legacy", "algorithm"), legacy.Algorithm, algorithms...)
		c.signatureText(key("legacy", "entry"), legacy.Entry, "digest")
	}
}

func (c *checker) signatureText(where path, template, needed string) {
	c.oneLine(where, template)
	c.placeholders(where, template, needed, "timestamp")
	c.holds(where, template, "{"+needed+"}")
}

func (c *checker) checkTimestamp() {
	inSignature := strings.Contains(c.profile.Signature.Format+c.profile.Signature.Entry, "{timestamp}")
	if c.profile.Timestamp == nil {
		c.require(!inSignature && !c.profile.Signs("timestamp"), at("signature"), `the signature uses {timestamp}, so add a timestamp section, at least "timestamp: {}"`)
		return
	}
	if !inSignature {
		c.require(c.profile.Timestamp.Header != "", at("timestamp"), "the time is sent nowhere; give timestamp.header, or put {timestamp} in signature.format")
	}
	if c.profile.Timestamp.Header != "" {
		c.headerName(at("timestamp", "header"), c.profile.Timestamp.Header)
	}
	c.among(at("timestamp", "unit"), c.profile.Timestamp.Unit, "seconds", "milliseconds")
	c.positive(at("timestamp", "tolerance"), c.profile.Timestamp.Tolerance)
}

func (c *checker) checkIdentity() {
	c.require(c.profile.Nonce != nil || !c.profile.Signs("nonce"), at("signature", "content"), "{nonce} is signed, so add a nonce section with its header")
	if c.profile.Nonce != nil {
		c.headerName(at("nonce", "header"), c.profile.Nonce.Header)
		c.positive(at("nonce", "lifetime"), c.profile.Nonce.Lifetime)
	}
	c.require(c.profile.HasEventID() || !c.profile.Signs("event_id"), at("signature", "content"), "{event_id} is signed, so give event_id.header or event_id.field")
	c.require(c.profile.HasEventID() || !c.profile.EventID.IsResource, at("event_id", "is_resource"), "is_resource needs event_id.header or event_id.field")
	if c.profile.EventID.Header != "" {
		c.headerName(at("event_id", "header"), c.profile.EventID.Header)
	}
	c.idFormat(at("event_id", "format"), c.profile.EventID.Format)
	c.require(c.profile.TypeField != "" || c.profile.AlternateTypeKey == "", at("alternate_type_key"), "alternate_type_key needs type_field")
}

func (c *checker) checkDelivery() {
	delivery, retry := c.profile.Delivery, c.profile.Retry
	c.positive(at("delivery", "timeout"), delivery.Timeout)
	c.statuses(at("delivery", "success"), delivery.Success, 200, 399)
	c.require(delivery.Redirects >= 0 && delivery.Redirects <= maxRedirects, at("delivery", "redirects"), "delivery.redirects must be from 0 to %d", maxRedirects)
	c.statuses(at("delivery", "redirect_statuses"), delivery.RedirectStatuses, 300, 399)
	for i, address := range delivery.Addresses {
		_, err := netip.ParseAddr(address)
		c.require(err == nil, at("delivery", "addresses", i), "%.60q is not a single IP address", address)
	}
	c.require(len(retry.Waits) <= maxRetries, at("retry", "waits"), "retry.waits has more than the limit of %d retries", maxRetries)
	for i, wait := range retry.Waits {
		c.require(wait >= 0, at("retry", "waits", i), "a wait cannot be negative")
	}
	c.statuses(at("retry", "stop_statuses"), retry.StopStatuses, 300, 599)
	c.require(!retry.StopDisables || len(retry.StopStatuses) > 0 || retry.StopHeader != nil, at("retry", "stop_disables"),
		"stop_disables needs retry.stop_statuses or retry.stop_header")
	if retry.StopHeader != nil {
		c.given(at("retry", "stop_header", "name"), retry.StopHeader.Name)
	}
}

func (c *checker) checkHeaders() {
	check := func(list path, headers []Header) {
		for i, header := range headers {
			c.headerName(below(list, i, "name"), header.Name)
			c.oneLine(below(list, i, "value"), header.Value)
			c.placeholders(below(list, i, "value"), header.Value, headerPlaceholders...)
		}
	}
	ofScheme := slices.Clone(c.headers)
	check(at("headers"), c.profile.Headers)
	c.headers = ofScheme // a retry's header may replace an ordinary one
	check(at("retry", "headers"), c.profile.Retry.Headers)
}

func (c *checker) checkEvents() {
	c.require(len(c.profile.Events) > 0, at("events"), "events must list at least one type of event")
	c.require(len(c.profile.Events) <= maxEvents, at("events"), "events has more than the limit of %d types", maxEvents)
	seen := map[string]bool{}
	for i, event := range c.profile.Events {
		c.given(at("events", i, "type"), event.Type)
		c.oneLine(at("events", i, "type"), event.Type)
		c.require(!seen[event.Type], at("events", i, "type"), "the event type %.60q is listed twice", event.Type)
		seen[event.Type] = true
		c.require((event.Body == "") != (event.File == ""), at("events", i), "an event needs either body or file")
		c.idFormat(at("events", i, "resource_format"), event.ResourceFormat)
	}
}

func (c *checker) checkStages(key string, stages []Stage) {
	if len(stages) == 0 {
		return
	}
	c.require(len(stages) > 1, at(key), "%s needs at least two events", key)
	c.require(!c.profile.EventID.IsResource, at(key), "%s needs several events about one resource, which event_id.is_resource rules out", key)
	first, _ := c.profile.Event(stages[0].Type) // the loop reports an unknown type
	for i, stage := range stages {
		event, err := c.profile.Event(stage.Type)
		c.require(err == nil, at(key, i), "%v", err)
		c.require(event.ResourceFormat == first.ResourceFormat, at(key, i), "the events of %s are about one resource, so they need one resource_format", key)
		c.require(slices.Index(stages, stage) == i, at(key, i), "the events of %s must differ in type or state", key)
		if key == "ordering" {
			sameState := func(other Stage) bool { return other.State == stage.State }
			c.require(stage.State != "" && slices.IndexFunc(stages, sameState) == i, at(key, i), "each event of ordering needs a state of its own")
		}
	}
}
