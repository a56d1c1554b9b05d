package reporttest

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"time"

	"github.com/hookconform/hookconform/report"
)

// RandomReport fills every field of the model, today's and any added later, taking free text from text.
func RandomReport(seed uint64, text func(*rand.Rand) string) *report.Report {
	var r report.Report
	fill(reflect.ValueOf(&r).Elem(), rand.New(rand.NewPCG(seed, 0)), text)
	r.SchemaVersion = report.SchemaVersion
	r.Judge()
	return &r
}

// Pick returns one of the values.
func Pick[T any](random *rand.Rand, values ...T) T { return values[random.IntN(len(values))] }

// RandomStatus returns any status, and a pass most often.
func RandomStatus(random *rand.Rand) report.Status {
	return Pick(random, report.Pass, report.Pass, report.Fail, report.Inconclusive, report.NotApplicable, report.Skipped)
}

func fill(value reflect.Value, random *rand.Rand, text func(*rand.Rand) string) {
	switch field := value.Addr().Interface().(type) {
	case *report.Verdict:
	case *report.Level:
		*field = Pick(random, report.Must, report.Should)
	case *report.Status:
		*field = RandomStatus(random)
	case *report.WaiverState:
		*field = Pick(random, report.WaiverActive, report.WaiverExpired, report.WaiverUnneeded)
	case *report.Origin:
		*field = Pick(random, report.BuiltInProfile, report.ChangedProfile, report.CustomProfile)
	case *map[string]string:
		*field = map[string]string{text(random): text(random)}
	case *time.Time:
		*field = noon.Add(time.Duration(random.Int64N(int64(time.Hour))))
	case *string:
		*field = text(random)
	case *bool:
		*field = random.IntN(4) == 0
	case *int:
		*field = 1 + random.IntN(600)
	case *int64:
		*field = random.Int64() >> random.IntN(64)
	case *float64:
		*field = random.NormFloat64() * 1e4
	default:
		fillParts(value, random, text)
	}
}

func fillParts(value reflect.Value, random *rand.Rand, text func(*rand.Rand) string) {
	switch value.Kind() {
	case reflect.Struct:
		for i := range value.NumField() {
			fill(value.Field(i), random, text)
		}
	case reflect.Slice:
		length := 1 + random.IntN(3)
		value.Set(reflect.MakeSlice(value.Type(), length, length))
		for i := range length {
			fill(value.Index(i), random, text)
		}
	case reflect.Pointer:
		if random.IntN(3) > 0 {
			value.Set(reflect.New(value.Type().Elem()))
			fill(value.Elem(), random, text)
		}
	default:
		panic("fill does not know " + value.Type().String())
	}
}

// AwkwardText returns text that a format must escape.
func AwkwardText(random *rand.Rand) string {
	word := func() string {
		return Pick(random, "plain", "Trébol", "日本語", "😀", "\x00", "\x1b[2J", "\u202e", "\u009b", "\U0001ffff", "\r\n", `"endpoints": [`, `\`, "<&>", " ")
	}
	return word() + word()
}

// Markup would take effect in HTML, XML or Markdown unless it is escaped.
const Markup = `</pre></svg>"'><img src=x onerror=alert(1)> ]]> &amp; **bold** [a](b) www.example.com https://example.com @team | ` + "``` `x`"

// HostileReports have markup, control characters and emoji in every field that holds text.
func HostileReports() []*report.Report {
	var reports []*report.Report
	for seed := range uint64(3) {
		r := RandomReport(seed, func(*rand.Rand) string { return "1. \x1b[2J\x00\u009b\u202e\r😀日本\xff\n\n# " + Markup })
		for i, status := range []report.Status{report.Fail, report.Inconclusive, report.Skipped} {
			c := r.Endpoints[0].Checks[0]
			c.Status, c.Deselected, c.ID = status, false, fmt.Sprint(i, c.ID)
			r.Endpoints[0].Checks = append(r.Endpoints[0].Checks, c)
		}
		e := &r.Endpoints[0]
		cause := &e.Checks[len(e.Checks)-3]
		cause.Cause = ""
		follower := *cause
		follower.ID, follower.Cause = "follower "+cause.ID, cause.ID
		e.Checks, e.EffectsIdempotent = append(e.Checks, follower), true
		r.Endpoints = append(r.Endpoints[:1], r.Endpoints[:seed%2]...)
		r.Judge()
		reports = append(reports, r)
	}
	return reports
}
