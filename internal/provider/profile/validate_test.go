package profile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMistakesInTheSignatureNameTheirLine(t *testing.T) {
	// Each is added as line 4.
	for line, want := range map[string]string{
		"algorihtm: sha1":                `p.yaml:4: unknown key "algorihtm"; did you mean "algorithm"?`,
		"algorithm: md5":                 "p.yaml:4: signature.algorithm must be sha1, sha256 or sha512",
		"encoding: base32":               "p.yaml:4: signature.encoding must be hex or base64",
		"content: nothing":               "p.yaml:4: signature.content must hold {body}",
		`content: "{timestmp}.{body}"`:   `p.yaml:4: signature.content cannot hold {timestmp} (it takes {body}, {timestamp}, {event_id}, {nonce}); did you mean "timestamp"?`,
		`content: "{{body}}"`:            "p.yaml:4: signature.content takes single braces, as in {body}",
		`content: "{timestamp}.{body}"`:  "p.yaml:2: the signature uses {timestamp}, so add a timestamp section",
		`content: "{nonce}.{body}"`:      "p.yaml:4: {nonce} is signed, so add a nonce section",
		`content: "{event_id}.{body}"`:   "p.yaml:4: {event_id} is signed, so give event_id.header or event_id.field",
		"entry: v1=":                     "p.yaml:4: signature.entry must hold {digest}",
		`separator: "\n"`:                "p.yaml:4: signature.separator cannot hold a line break",
		"refusal_statuses: [200]":        "p.yaml:4: signature.refusal_statuses takes statuses from 400 to 499",
		"legacy: {header: Old}":          "p.yaml:4: signature.legacy.algorithm must be sha1, sha256 or sha512",
		"algorithm_names: {md5: HS-MD5}": "p.yaml:4: the keys of signature.algorithm_names are sha1, sha256 or sha512",
	} {
		_, err := parseText(strings.Replace(minimal, "events:", "  "+line+"\nevents:", 1), nil)
		assert.ErrorContains(t, err, want)
	}
}

func TestOtherMistakesNameTheirLine(t *testing.T) {
	// Each is added from line 7 on.
	for lines, want := range map[string]string{
		"version: 2\nfuture: key":                           "p.yaml:7: this release reads profiles of version 1 only",
		"timestamp: {header: Acme-Time}":                    "p.yaml:2: with a timestamp, signature.content must say what is signed",
		"nonce: {lifetime: 1m}":                             "p.yaml:7: nonce.header is missing",
		"event_id: {header: acme-signature}":                "p.yaml:7: the header acme-signature is used twice",
		"event_id: {is_resource: true}":                     "p.yaml:7: is_resource needs event_id.header or event_id.field",
		"event_id: {header: Id, format: fixed#0}":           "p.yaml:7: event_id.format: ",
		"event_id: {field: id}":                             "p.yaml:6: the payload must hold {{event_id}} at id",
		"type_field: type":                                  `p.yaml:6: the payload must hold {{event_type}} or "order.paid" at type`,
		"headers: [{name: 'A: b'}]":                         `p.yaml:7: "A: b" is not a header name`,
		"headers: [{name: Content-Length}]":                 "p.yaml:7: the header Content-Length is part of HTTP itself",
		"headers: [{name: A, value: '{body}'}]":             "p.yaml:7: headers.value cannot hold {body}",
		"headers: [{name: A, value: '{event_time:soon}'}]":  "p.yaml:7: unknown time layout",
		"delivery: {timeout: 10}":                           "p.yaml:7: timeout must be a duration with a unit",
		"delivery: {timeout: 0s}":                           "p.yaml:7: delivery.timeout must be longer than zero",
		"delivery: {addresses: [example.com]}":              `p.yaml:7: "example.com" is not a single IP address`,
		"levels: {timing: may}":                             "p.yaml:7: levels.timing must be must, should or not_applicable",
		"handshake: {body: '{}'}":                           "p.yaml:7: handshake.body must hold {{challenge}}",
		"  - {type: order.paid, body: a}":                   `p.yaml:7: the event type "order.paid" is listed twice`,
		"  - {type: b}":                                     "p.yaml:7: an event needs either body or file",
		"  - {type: b, file: b.json}":                       "p.yaml:7: file does not exist",
		"  - {type: b, body: '{}'}":                         "p.yaml:7: the payload must hold {{resource_id}}",
		"  - {type: b, body: '{\"a\":\"{{resource_id}}\"'}": "p.yaml:7: the payload is not JSON",
		"lifecycle: [{type: order.paid}]":                   "p.yaml:7: lifecycle needs at least two events",
		"lifecycle:\n- type: order.paid\n- type: b":         `p.yaml:9: acme has no event type "b"`,

		"lifecycle:\n- {type: order.paid, state: a}\n- {type: order.paid, state: b}": "p.yaml:9: the payload of order.paid must hold {{state}}",
		"ordering:\n- {type: order.paid, state: a}\n- {type: order.paid, state: b}":  "p.yaml:8: the payload of order.paid must hold {{state}} and a {{time:LAYOUT}}",
		"vectors:\n- secret: a\n  body: b\n  signature: c":                           `p.yaml:10: the vector does not match: the profile signs "b" and gets "08de3299`,

		"options:\n  o: {default: a}":                                                   "p.yaml:8: the option o needs about",
		"options:\n  o: {about: A., default: a, sets: events}":                          "p.yaml:8: sets must name a key that holds a value",
		"options:\n  o: {about: A., default: a, sets: signature.header}":                "p.yaml:3: signature.header is set by the option o",
		"options:\n  o: {about: A., default: a, values: {b: {}}}":                       "p.yaml:8: the value must be b",
		"options:\n  o: {about: A., default: a, values: {a: {name: b}}}":                "p.yaml:8: an option cannot change name",
		"options:\n  o: {about: A., default: a, values: {a: {signature: {entry: v1}}}}": "p.yaml:8: signature.entry must hold {digest}",
	} {
		_, err := parseText(minimal+lines, nil)
		assert.ErrorContains(t, err, want)
	}
}

func TestMissingPartsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"title: Acme":                     "p.yaml:1: name is missing",
		"name: Acme Pay":                  "p.yaml:1: name takes lower-case letters",
		"name: a":                         "p.yaml:1: signature.header is missing",
		"name: a\nsignature: {header: A}": "p.yaml:1: events must list at least one type of event",
		"name: a\nsignature: {header: A, content: '{timestamp}{body}'}\ntimestamp: {}": "p.yaml:3: the time is sent nowhere",
	} {
		_, err := parseText(text, nil)
		assert.ErrorContains(t, err, want)
	}
}

func TestAMisspeltLevelIsNamed(t *testing.T) {
	p, err := parseText(minimal+"levels:\n  timing: must\n  timestamp.to-old: should", nil)
	require.NoError(t, err)
	assert.EqualError(t, p.CheckLevels([]string{"timing", "timestamp.too-old"}),
		`p.yaml:9: no check or group is called "timestamp.to-old"; did you mean "timestamp.too-old"?`)
	assert.NoError(t, p.CheckLevels([]string{"timing", "timestamp.to-old"}))
}
