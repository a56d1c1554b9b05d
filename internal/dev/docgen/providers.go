package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/suite"
)

func providersPage(checks *suite.Suite, providers []*profile.Profile) *page {
	out := newPage("mockproviders/profiles")
	out.block("# Providers")
	out.block("The facts on this page come from each provider's documentation and libraries, not from watching live deliveries.\n" +
		"Where those sources leave something open, the provider's [profile](profiles.md) makes a choice, and reports list it\n" +
		"as an assumption. You can change the choices that are listed as options with `provider_options` in the configuration.\n" +
		"To change anything else, export the profile and edit it. The order of headers is not known for any provider, and\n" +
		"where its `User-Agent` is not known either, hookconform's own is sent.")
	out.block("In the table, \"Signed\" is the text that the signature covers, and \"Window\" is how far a delivery's timestamp may be\n" +
		"from the receiver's clock. A window is \"unsigned\" if the signature does not cover the timestamp, and \"optional\" if\n" +
		"the provider does not require receivers to enforce it. \"Time-out\" is how long the provider waits for an answer.")
	out.table("Provider", "Name", "HMAC", "Signed", "Window", "Event id", "Time-out", "Retries")
	for _, p := range providers {
		out.row(fmt.Sprintf("[%s](#%s)", p.Title, anchor(p.Title)), code(p.Name), p.Signature.Algorithm+", "+p.Signature.Encoding,
			code(p.Signature.Content), window(checks, p), eventID(p), duration(p.Delivery.Timeout), retrySummary(p.Retry.Waits))
	}
	out.block("In each provider's section, \"Resource id\" is the field of the body that holds the id which the\n" +
		"[effect probe](effect-probes.md) is asked about. \"Resource state\" is the field whose value the probe gives as the state.")
	for _, p := range providers {
		describeProvider(out, p)
	}
	return out
}

func describeProvider(out *page, p *profile.Profile) {
	out.block("## %s", p.Title)
	out.block("Source: %s.", p.Source)
	out.table("Rule", "Value")
	for _, fact := range facts(p) {
		if fact.value != "" {
			out.row(fact.name, fact.value)
		}
	}
	if len(p.Options) > 0 {
		out.table("Option", "Default", "Other values", "Why there is a choice")
	}
	for _, name := range p.OptionNames() {
		option := p.Options[name]
		others := slices.DeleteFunc(slices.Sorted(maps.Keys(option.Values)), func(value string) bool { return value == option.Default })
		if len(others) == 0 {
			out.row(code(name), code(option.Default), "any", prose(option.About))
		} else {
			out.row(code(name), code(option.Default), codes(others), prose(option.About))
		}
	}
	// The last assumptions are the options, which have their own table.
	out.list("Assumptions:", inProse(p.Assumptions[:len(p.Assumptions)-len(p.Options)]))
	out.list("Weaknesses of the scheme:", inProse(p.Weaknesses))
}

type fact struct{ name, value string }

// facts lists a provider's rules. Those that it lacks have no value.
func facts(p *profile.Profile) []fact {
	scheme := p.Signature
	signature := code(scheme.Header + ": " + strings.ReplaceAll(scheme.Format, "{signatures}", scheme.Entry))
	if scheme.Separator != "" {
		signature += fmt.Sprintf("; several are joined by %q", scheme.Separator)
	}
	list := []fact{{"Signature", signature}}
	if scheme.KeyEncoding != "text" {
		list = append(list, fact{"Key", fmt.Sprintf("the secret without %s, decoded from %s", code(scheme.KeyPrefix), scheme.KeyEncoding)})
	}
	if p.Timestamp != nil && p.Timestamp.Header != "" {
		list = append(list, fact{"Timestamp", code(p.Timestamp.Header) + ", in " + p.Timestamp.Unit})
	}
	if p.Nonce != nil {
		list = append(list, fact{"Nonce", code(p.Nonce.Header) + ", remembered for " + duration(p.Nonce.Lifetime)})
	}
	if p.Delivery.Redirects > 0 {
		list = append(list, fact{"Redirects followed", fmt.Sprint(p.Delivery.Redirects)})
	}
	if p.Handshake != nil {
		list = append(list, fact{"Handshake", "The endpoint must send back the challenge in the signed request " + code(p.Handshake.Body)})
	}
	if p.Retry.HonourRetryAfter {
		list = append(list, fact{code("Retry-After"), "lengthens the next wait"})
	}
	stops := codes(p.Retry.StopStatuses)
	if p.Retry.StopDisables {
		stops += "; the endpoint is then disabled"
	}
	return append(list,
		fact{"The only HTTP statuses that acknowledge", codes(p.Delivery.Success)},
		fact{"The only HTTP statuses that refuse a forgery", codes(scheme.RefusalStatuses)},
		fact{"Waits between attempts", schedule(p.Retry.Waits)},
		fact{"HTTP statuses that end the retries", stops},
		fact{"Source addresses", codes(p.Delivery.Addresses)},
		fact{"Event types, the main one first", codes(p.EventTypes())},
		fact{"Resource id", fieldsHolding(p, sender.EventSpec{Resource: marker})},
		fact{"Resource state", fieldsHolding(p, sender.EventSpec{State: marker})},
		fact{"Levels that this provider sets", join(slices.Sorted(maps.Keys(p.Levels)), func(id string) string { return code(id) + " " + p.Levels[id] })},
	)
}

// marker is a value that no payload holds by itself.
const marker = "987654321"

// fieldsHolding says where each type of event puts the value that spec sets to marker.
// It names types only where they differ from the main one, and is empty if no type has the value.
func fieldsHolding(p *profile.Profile, spec sender.EventSpec) string {
	const absent = "none"
	var fields []string
	types := map[string][]string{}
	for _, kind := range p.Events {
		spec.Type = kind.Type
		event, _ := sender.NewEvent(p, spec) // loading has checked the payload
		field := absent
		if path := pathTo(gjson.ParseBytes(event.Body), marker); path != "" {
			field = code(path)
		}
		if types[field] == nil {
			fields = append(fields, field)
		}
		types[field] = append(types[field], kind.Type)
	}
	if slices.Equal(fields, []string{absent}) {
		return ""
	}
	text := fields[0]
	for _, field := range fields[1:] {
		text += "; " + field + " for " + codes(types[field])
	}
	return text
}

func pathTo(object gjson.Result, wanted string) (path string) {
	object.ForEach(func(key, value gjson.Result) bool {
		if value.String() == wanted {
			path = key.Str
		} else if value.IsObject() {
			if inner := pathTo(value, wanted); inner != "" {
				path = key.Str + "." + inner
			}
		}
		return path == ""
	})
	return path
}

func inProse(sentences []string) (escaped []string) {
	for _, sentence := range sentences {
		escaped = append(escaped, prose(sentence))
	}
	return escaped
}

func anchor(heading string) string {
	return strings.NewReplacer(" ", "-", ".", "").Replace(strings.ToLower(heading))
}

func window(checks *suite.Suite, p *profile.Profile) string {
	switch {
	case p.Timestamp == nil:
		return "none"
	case !p.Signs("timestamp"):
		return duration(p.Timestamp.Tolerance) + ", unsigned"
	case !checks.Binds(p, suite.OldTimestamps):
		return duration(p.Timestamp.Tolerance) + ", optional"
	}
	return duration(p.Timestamp.Tolerance)
}

func eventID(p *profile.Profile) string {
	switch {
	case p.EventID.Header != "":
		return "header " + code(p.EventID.Header)
	case p.EventID.Field != "":
		return code(p.EventID.Field)
	}
	return "none"
}

// schedule lists the waits, or counts them if they are many and all alike.
func schedule(waits []time.Duration) string {
	const few = 5
	if len(waits) > few && slices.Min(waits) == slices.Max(waits) {
		return fmt.Sprintf("%s, %d times", duration(waits[0]), len(waits))
	}
	return join(waits, duration)
}

func retrySummary(waits []time.Duration) string {
	if len(waits) == 0 {
		return "none"
	}
	var total time.Duration
	for _, wait := range waits {
		total += wait
	}
	if total > time.Hour {
		total = total.Round(time.Hour)
	}
	return fmt.Sprintf("%d in %s", len(waits), duration(total))
}

// duration leaves out the zeros at the end of 1h0m0s.
func duration(d time.Duration) string {
	text := d.String()
	for _, unit := range []string{"m0s", "h0m"} {
		if strings.HasSuffix(text, unit) {
			text = text[:len(text)-2]
		}
	}
	return text
}
