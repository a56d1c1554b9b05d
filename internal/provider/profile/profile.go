// Package profile describes a webhook provider as data, and loads such descriptions.
package profile

import "time"

// Profile is everything that the harness knows about one provider.
// It is read-only once loaded. A field that the first release lacked is tagged omitzero,
// which keeps the digests of the profiles that do not use it.
type Profile struct {
	Version int      `yaml:"version"`
	Name    string   `yaml:"name"`
	Title   string   `yaml:"title"`
	Aliases []string `yaml:"aliases"`
	// Source names the documentation that the facts come from.
	Source string `yaml:"source"`

	// Headers go with every delivery. A value may hold {event_id}, {event_type} and the like.
	Headers   []Header   `yaml:"headers"`
	Signature Signature  `yaml:"signature"`
	Timestamp *Timestamp `yaml:"timestamp"`
	Nonce     *Nonce     `yaml:"nonce"`
	EventID   EventID    `yaml:"event_id"`
	Delivery  Delivery   `yaml:"delivery"`
	Retry     Retry      `yaml:"retry"`
	Handshake *Handshake `yaml:"handshake"`

	// Events starts with the type that effect checks use by default.
	Events []Event `yaml:"events"`
	// Lifecycle lists distinct events about one resource, oldest first.
	Lifecycle []Stage `yaml:"lifecycle"`
	// Ordering lists status changes of one resource whose bodies carry their time, oldest first.
	Ordering []Stage `yaml:"ordering"`
	// TypeField is the JSON path of the event's type, if the body holds it.
	TypeField string `yaml:"type_field"`
	// AlternateTypeKey is another spelling of TypeField's last key that the provider may send.
	AlternateTypeKey string `yaml:"alternate_type_key"`

	// Levels maps a check id or a group to must, should or not_applicable. An id wins over its group.
	Levels     map[string]string `yaml:"levels"`
	Weaknesses []string          `yaml:"weaknesses"`
	// Assumptions ends, once loaded, with a sentence for each option and its value.
	Assumptions []string `yaml:"assumptions"`

	Options map[string]Option `yaml:"options"`
	Vectors []Vector          `yaml:"vectors"`

	// Digest covers the profile, its options and its payloads, as "sha256:<hex>".
	Digest string `yaml:"-" json:"-"`

	origin origin
}

// Header is a header's name and the template of its value.
type Header struct {
	Name  string `yaml:"name"`
	Value string `yaml:"value"`
}

// Signature says how a delivery is signed.
type Signature struct {
	Header    string `yaml:"header"`
	Algorithm string `yaml:"algorithm"` // sha1, sha256 or sha512
	Encoding  string `yaml:"encoding"`  // hex or base64
	// Content is what is signed: text with {body}, {timestamp}, {event_id} and {nonce}.
	Content string `yaml:"content"`
	// Format is the header's value: text with {signatures} and {timestamp}.
	Format string `yaml:"format"`
	// Entry is one signature: text with {digest} and {timestamp}.
	Entry string `yaml:"entry"`
	// Separator joins entries. It is empty when a header holds only one.
	Separator string `yaml:"separator"`
	// KeyPrefix is dropped from the secret before KeyEncoding is applied.
	KeyPrefix   string `yaml:"key_prefix"`
	KeyEncoding string `yaml:"key_encoding"` // text, base64 or hex
	// SecretPrefix starts the secrets that the provider issues.
	SecretPrefix string `yaml:"secret_prefix"`
	// AlgorithmHeader names the algorithm to the receiver, by AlgorithmNames.
	AlgorithmHeader string            `yaml:"algorithm_header"`
	AlgorithmNames  map[string]string `yaml:"algorithm_names"`
	// Legacy is a second, weaker signature of the same content that goes with every delivery.
	Legacy *LegacySignature `yaml:"legacy"`
	// RefusalStatuses, if set, are the only answers that the provider allows to a bad signature.
	RefusalStatuses []int `yaml:"refusal_statuses"`
}

// LegacySignature is an older signature header that the provider still sends.
type LegacySignature struct {
	Header    string `yaml:"header"`
	Algorithm string `yaml:"algorithm"`
	Entry     string `yaml:"entry"`
}

// Timestamp describes the time of sending.
type Timestamp struct {
	// Header is empty when the time travels inside the signature header.
	Header    string        `yaml:"header"`
	Unit      string        `yaml:"unit"` // seconds or milliseconds
	Tolerance time.Duration `yaml:"tolerance"`
	// MustRefuse is set when the provider demands a failure status for a stale time.
	MustRefuse bool `yaml:"must_refuse"`
}

// Nonce describes a value that may be used once.
type Nonce struct {
	Header   string        `yaml:"header"`
	Lifetime time.Duration `yaml:"lifetime"`
}

// EventID says what identifies an event. With neither Header nor Field, the provider has no event id.
type EventID struct {
	Format string `yaml:"format"`
	Header string `yaml:"header"`
	Field  string `yaml:"field"` // a JSON path
	// IsResource is set when the resource's id is also the event's, so a resource has one event.
	IsResource bool `yaml:"is_resource"`
}

// Delivery holds the provider's rules for one attempt.
type Delivery struct {
	Timeout time.Duration `yaml:"timeout"`
	// Success lists the statuses that acknowledge. Empty means any 2xx.
	Success []int `yaml:"success"`
	// Redirects is how many are followed, and RedirectStatuses which. Empty means any.
	Redirects        int   `yaml:"redirects"`
	RedirectStatuses []int `yaml:"redirect_statuses"`
	HTTPSOnly        bool  `yaml:"https_only"`
	// Addresses are the provider's published source addresses.
	Addresses []string `yaml:"addresses"`
}

// Retry is the schedule after a failed attempt.
type Retry struct {
	// Waits are the gaps between attempts.
	Waits []time.Duration `yaml:"waits"`
	// KeepSignature is set when a retry repeats the first attempt's time and signature.
	KeepSignature bool `yaml:"keep_signature"`
	// Headers go with retries only.
	Headers []Header `yaml:"headers"`
	// StopStatuses, or StopHeader in a response, end the retries.
	StopStatuses []int   `yaml:"stop_statuses"`
	StopHeader   *Header `yaml:"stop_header"`
	// StopDisables is set when such an answer also disables the endpoint.
	StopDisables bool `yaml:"stop_disables" json:",omitzero"`
	// HonourRetryAfter is set when an answer's Retry-After lengthens the next wait.
	HonourRetryAfter bool `yaml:"honour_retry_after" json:",omitzero"`
}

// Handshake is a signed request whose {{challenge}} the endpoint must send back.
type Handshake struct {
	Body string `yaml:"body"`
}

// Event is one type of event.
type Event struct {
	Type string `yaml:"type"`
	// Body is the payload template. Loading fills it from File when that is given.
	Body string `yaml:"body"`
	File string `yaml:"file" json:"-"` // where a template is kept is no part of the digest
	// ResourceFormat is the shape of the resource's id.
	ResourceFormat string `yaml:"resource_format"`
	// State fills {{state}} unless the caller chooses one.
	State string `yaml:"state"`
}

// Stage is one event in the life of a resource.
type Stage struct {
	Type  string `yaml:"type"`
	State string `yaml:"state"`
}

// Option is something that the user may change without copying the profile.
// Its value also fills {{option:NAME}} in payloads and headers.
type Option struct {
	// About tells a reader of reports what is open, and what the values mean.
	About   string `yaml:"about"`
	Default string `yaml:"default"`
	// Values, if given, are the only ones allowed. Each holds the keys of the profile that it replaces.
	Values map[string]Profile `yaml:"values"`
	// Sets is a key of the profile, such as retry.waits, that takes the value.
	Sets string `yaml:"sets"`
	// Binding says that the default is the provider's own rule, and not our assumption. A laxer value then earns no certificate.
	Binding bool `yaml:"binding" json:",omitempty"`
}

// Vector is a known signature, which loading recomputes.
type Vector struct {
	Secret    string `yaml:"secret"`
	Body      string `yaml:"body"`
	Timestamp string `yaml:"timestamp"`
	EventID   string `yaml:"event_id"`
	Nonce     string `yaml:"nonce"`
	// Signature is the whole value of the signature header.
	Signature string `yaml:"signature"`
}
