package variation

import (
	"strconv"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// Margin is how far "just inside" and "just outside" are from the window's edge.
// It absorbs the travel time and the one-second grain of the endpoint's Date header.
func Margin(t *profile.Timestamp) time.Duration { return min(15*time.Second, t.Tolerance/4) }

func timeVariations() []Variation {
	// sign is -1 for the past, and margins is +1 for outside the window.
	edge := func(name, description string, class Class, sign, margins time.Duration) Variation {
		return Variation{Name: name, Description: description, Class: class, AtEdge: true, Forms: when(hasTimestamp, Form{
			Build: func(d sender.Draft) *wire.Request {
				window := d.Profile.Timestamp
				return Offset(sign * (window.Tolerance + margins*Margin(window)))(d)
			}})}
	}
	far := func(name, description string, sign time.Duration) Variation {
		return Variation{Name: name, Description: description, Class: BadTime, Forms: func(p *profile.Profile) []Form {
			if !hasTimestamp(p) {
				return nil
			}
			return []Form{
				{Detail: "twelve windows", Build: Offset(sign * 12 * p.Timestamp.Tolerance)},
				// Whole days catch a check that looks only at the time of day.
				{Detail: "365 days", Build: Offset(sign * 365 * 24 * time.Hour)},
			}
		}}
	}
	bad := func(name, description string, forms ...Form) Variation {
		return Variation{Name: name, Description: description, Class: BadTime, Forms: when(hasTimestamp, forms...)}
	}
	return []Variation{
		edge("old-timestamp", "a timestamp just too old", BadTime, -1, 1),
		edge("future-timestamp", "a timestamp just too far ahead", BadTime, 1, 1),
		edge("oldest-timestamp", "a timestamp just young enough", Harmless, -1, -1),
		edge("newest-timestamp", "a timestamp just near enough ahead", Harmless, 1, -1),
		far("ancient-timestamp", "a timestamp far too old", -1),
		far("distant-timestamp", "a timestamp far ahead", 1),
		{Name: "disguised-timestamp", Description: "an old timestamp dressed up as fresh", Class: BadTime, Forms: dressedUp},
		bad("no-timestamp", "no timestamp",
			Form{Build: withoutTimestamp(Genuine)},
			Form{Detail: "signed with an empty one", Build: withoutTimestamp(stamped("").Build)}),
		bad("empty-timestamp", "an empty timestamp", stamped("")),
		bad("text-timestamp", "a timestamp that is not a number", stamped("yesterday"), stamped("NaN")),
		bad("negative-timestamp", "a zero or negative timestamp", stamped("-1"), stamped("0")),
		bad("huge-timestamp", "a huge timestamp", stamped("9223372036854775807"), stamped(strings.Repeat("9", 30))),
		bad("wrong-unit", "a timestamp in the wrong unit", Form{Build: WrongUnit}),
	}
}

func nonceVariations() []Variation {
	return []Variation{{Name: "no-nonce", Description: "no nonce", Class: BadNonce, Forms: when(
		func(p *profile.Profile) bool { return p.Nonce != nil },
		Form{Build: func(d sender.Draft) *wire.Request {
			d.Nonce = ""
			return Genuine.then(func(r *wire.Request) { r.Header.Del(d.Profile.Nonce.Header) })(d)
		}},
		Form{Detail: "an empty one", Build: func(d sender.Draft) *wire.Request {
			d.Nonce = ""
			return Genuine.withHeader(d.Profile.Nonce.Header, "")(d)
		}})}}
}

func hasTimestamp(p *profile.Profile) bool { return p.Timestamp != nil }

// Offset builds a correctly signed request whose timestamp is that far from now.
func Offset(by time.Duration) Build {
	return func(d sender.Draft) *wire.Request {
		shift(&d, by)
		return d.Request()
	}
}

// WrongUnit builds a correctly signed request with seconds for milliseconds, or the reverse.
var WrongUnit Build = func(d sender.Draft) *wire.Request {
	if inMilliseconds(d.Profile) {
		d.Timestamp = strconv.FormatInt(timeOf(d).Unix(), 10)
	} else {
		d.Timestamp = strconv.FormatInt(timeOf(d).UnixMilli(), 10)
	}
	return d.Request()
}

func inMilliseconds(p *profile.Profile) bool { return p.Timestamp.Unit == "milliseconds" }

func timeOf(d sender.Draft) time.Time {
	ticks, _ := strconv.ParseInt(d.Timestamp, 10, 64) // the sender wrote it
	if inMilliseconds(d.Profile) {
		return time.UnixMilli(ticks)
	}
	return time.Unix(ticks, 0)
}

func shift(d *sender.Draft, by time.Duration) {
	d.Timestamp = sender.FormatTime(d.Profile, timeOf(*d).Add(by))
}

func stamped(text string) Form {
	return Form{Detail: text, Build: func(d sender.Draft) *wire.Request {
		d.Timestamp = text
		return d.Request()
	}}
}

// withoutTimestamp takes the time out of every place in which it travels.
func withoutTimestamp(build Build) Build {
	return func(d sender.Draft) *wire.Request {
		return build.withScheme(dropTime).then(func(r *wire.Request) { r.Header.Del(d.Profile.Timestamp.Header) })(d)
	}
}

func dropTime(s *profile.Signature, _ sender.Draft) {
	s.Format, s.Entry = withoutTimeFields(s, s.Format), withoutTimeFields(s, s.Entry)
	if s.Legacy != nil {
		legacy := *s.Legacy
		legacy.Entry = withoutTimeFields(s, legacy.Entry)
		s.Legacy = &legacy
	}
}

// dressedUp catches an endpoint that checks the age of one timestamp and the signature of another.
func dressedUp(p *profile.Profile) (forms []Form) {
	if !p.Signs("timestamp") {
		return nil
	}
	stale := Offset(-12 * p.Timestamp.Tolerance)
	add := func(where string, dress func(stale Build, freshFirst bool) Build) {
		forms = append(forms,
			Form{Detail: "a fresh one after it" + where, Build: dress(stale, false)},
			Form{Detail: "a fresh one before it" + where, Build: dress(stale, true)})
	}
	header, inline := p.Timestamp.Header, strings.Contains(wholeHeader(&p.Signature), timePlaceholder)
	if inline {
		add("", freshField)
	} else {
		add("", freshHeader)
	}
	if inline && header != "" {
		add(", in "+header, freshHeader)
		forms = append(forms, Form{Detail: "a fresh one in " + header, Build: func(d sender.Draft) *wire.Request {
			return stale.withHeader(header, d.Timestamp)(d)
		}})
	}
	if len(p.Retry.Headers) > 0 {
		forms = append(forms, Form{Detail: "as a retry", Build: asRetry(stale)})
	}
	return forms
}

// freshField adds the draft's own time to a stale signature header: in an entry of its own where each entry has a time.
func freshField(stale Build, freshFirst bool) Build {
	return stale.withScheme(func(s *profile.Signature, d sender.Draft) {
		s.Format = withSecondTime(s, s.Format, d.Timestamp, freshFirst)
		if s.Separator != "" && strings.Contains(s.Entry, timePlaceholder) {
			withEntry(s, d, strings.ReplaceAll(s.Entry, timePlaceholder, d.Timestamp), freshFirst)
		} else {
			s.Entry = withSecondTime(s, s.Entry, d.Timestamp, freshFirst)
		}
	})
}

func freshHeader(stale Build, freshFirst bool) Build {
	return func(d sender.Draft) *wire.Request {
		request, header := stale(d), d.Profile.Timestamp.Header
		first, second := request.Header.Get(header), d.Timestamp
		if freshFirst {
			first, second = second, first
		}
		request.Header.Set(header, first)
		request.Header.Add(header, second)
		return request
	}
}
