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
)

func providersPage(providers []*profile.Profile) *page {
	out := newPage("mockproviders/profiles")
	out.block("# Providers")
	out.block("The facts come from each provider's documentation and libraries, not from watching live deliveries.\n" +
		"Where those leave something open, the profile makes a choice and reports list it as an assumption.\n" +
		"Change a choice with `provider_options` in the configuration, or export the profile and edit it, as\n" +
		"[Profiles](profiles.md) describes. The order of headers is known for no provider.")
	out.table("Provider", "Name", "HMAC", "Signed", "Window", "Event id", "Time-out", "Retries")
	for _, p := range providers {
		out.row(fmt.Sprintf("[%s](#%s)", p.Title, anchor(p.Title)), code(p.Name), p.Signature.Algorithm+", "+p.Signature.Encoding,
			code(p.Signature.Content), window(p), eventID(p), duration(p.Delivery.Timeout), retrySummary(p.Retry.Waits))
	}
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
		out.table("Option", "Default", "Other values", "What is open")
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
	return append(list,
		fact{"Only these acknowledge", codes(p.Delivery.Success)},
		fact{"Only these refuse a forgery", codes(scheme.RefusalStatuses)},
		fact{"Waits between attempts", join(p.Retry.Waits, duration)},
		fact{"No retry after", codes(p.Retry.StopStatuses)},
		fact{"Source addresses", codes(p.Delivery.Addresses)},
		fact{"Event types, the main one first", codes(p.EventTypes())},
		fact{"Resource id, which probes are asked about", resourceFields(p)},
		fact{"Levels of its own", join(slices.Sorted(maps.Keys(p.Levels)), func(id string) string { return code(id) + " " + p.Levels[id] })},
	)
}

// resourceFields says where each type of event has its resource's id, naming types only where they differ from the main one.
func resourceFields(p *profile.Profile) string {
	const marker = "987654321"
	var fields []string
	types := map[string][]string{}
	for _, kind := range p.Events {
		event, _ := sender.NewEvent(p, sender.EventSpec{Type: kind.Type, Resource: marker}) // loading has checked the payload
		field := pathTo(gjson.ParseBytes(event.Body), marker)
		if types[field] == nil {
			fields = append(fields, field)
		}
		types[field] = append(types[field], kind.Type)
	}
	text := code(fields[0])
	for _, field := range fields[1:] {
		text += "; " + code(field) + " for " + codes(types[field])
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

func window(p *profile.Profile) string {
	switch {
	case p.Timestamp == nil:
		return "none"
	case !p.Signs("timestamp"):
		return duration(p.Timestamp.Tolerance) + ", unsigned"
	case p.Level("timestamp.too-old") == "should":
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
