package variation

import (
	"regexp"
	"strings"
	"sync"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// A signature header is varied in its templates, because in a finished value a digest can look like anything.

const (
	timePlaceholder = "{timestamp}"
	// delimiters may stand between the fields of a header.
	delimiters = ",;:.|&/ _~+#@-"
)

func pattern(text string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(text) })
}

var (
	// trailingLabel is a name, the sign that joins it to a value, and perhaps the value's opening quote.
	trailingLabel = pattern(`([A-Za-z][\w-]*)([=:,./ ])["']?$`)
	versionName   = pattern(`\b[vV][1-9]\d*\b`)
	strongHash    = pattern(`(?i)(sha-?)(?:256|512)`)
)

// withScheme builds the request under a changed copy of the signature's templates.
func (b Build) withScheme(change func(*profile.Signature, sender.Draft)) Build {
	return func(d sender.Draft) *wire.Request {
		changed := *d.Profile
		change(&changed.Signature, d)
		d.Profile = &changed
		return b(d)
	}
}

// rewritten changes the text around the digest, in the entry and in the format.
func (b Build) rewritten(change func(template string) string) Build {
	return b.withScheme(func(s *profile.Signature, _ sender.Draft) { s.Format, s.Entry = change(s.Format), change(s.Entry) })
}

// wholeHeader is the template of a header that holds one signature.
func wholeHeader(s *profile.Signature) string {
	return strings.ReplaceAll(s.Format, "{signatures}", s.Entry)
}

// label is the name in front of a placeholder, such as v1 or sha256.
type label struct {
	name, sign string
	at         int
}

func labelOf(template, placeholder string) label {
	before, _, _ := strings.Cut(template, placeholder)
	match := trailingLabel().FindStringSubmatch(before)
	if match == nil {
		return label{}
	}
	return label{name: match[1], sign: match[2], at: len(before) - len(match[0])}
}

// relabel gives a placeholder, if it has a label, the first of two names that it does not have already.
func relabel(template, placeholder, name, otherwise string) string {
	old := labelOf(template, placeholder)
	if old.name == "" {
		return template
	}
	if old.name == name {
		name = otherwise
	}
	return template[:old.at] + name + template[old.at+len(old.name):]
}

// withEntry puts a further entry, which has a wrong digest, before or after the true one.
func withEntry(s *profile.Signature, d sender.Draft, entry string, before bool) {
	entry = strings.ReplaceAll(entry, "{digest}", s.Encode(d.Sum(randomKey())))
	s.Entry = beside(s.Entry, entry, s.Separator, before)
}

func beside(text, added, delimiter string, before bool) string {
	if before {
		return added + delimiter + text
	}
	return text + delimiter + added
}

// timeField is a template, cut around the timestamp with its label.
type timeField struct{ before, text, after string }

func findTimeField(s *profile.Signature, template string) (field timeField, found bool) {
	from := strings.Index(template, timePlaceholder)
	if from < 0 {
		return field, false
	}
	to := from + len(timePlaceholder)
	if from > 0 && to < len(template) && template[from-1] == template[to] && strings.ContainsAny(template[to:to+1], `"'`) {
		from, to = from-1, to+1
	}
	if own := labelOf(template, timePlaceholder); own.namesTime(s, template[to:]) {
		from = own.at
	}
	return timeField{template[:from], template[from:to], template[to:]}, true
}

// namesTime tells the t of "t={timestamp},…" from the names in "v1,{timestamp},…" and "sig={timestamp}.…", which head the whole value.
func (l label) namesTime(s *profile.Signature, after string) bool {
	if l.name == "" || l.sign == " " || versionName().MatchString(l.name) {
		return false
	}
	return strings.HasPrefix(strings.ToLower(l.name), "t") || l.sign == labelOf(wholeHeader(s), "{digest}").sign ||
		l.sign == "=" && strings.IndexAny(after, ".:") != 0
}

// delimiter is what parts the field from the next one or, if it is the last, from the one before.
func (f timeField) delimiter() (text string, follows bool) {
	if text = strings.TrimSuffix(f.after, strings.TrimLeft(f.after, delimiters)); text != "" {
		return text, true
	}
	return strings.TrimPrefix(f.before, strings.TrimRight(f.before, delimiters)), false
}

func withoutTimeFields(s *profile.Signature, template string) string {
	field, found := findTimeField(s, template)
	if !found {
		return template
	}
	delimiter, follows := field.delimiter()
	if follows {
		return withoutTimeFields(s, field.before+field.after[len(delimiter):])
	}
	return withoutTimeFields(s, strings.TrimSuffix(field.before, delimiter)+field.after)
}

// withSecondTime repeats the template's timestamp field, if it has one, with another time.
func withSecondTime(s *profile.Signature, template, timestamp string, before bool) string {
	field, found := findTimeField(s, template)
	if !found {
		return template
	}
	delimiter, _ := field.delimiter()
	return field.before + beside(field.text, strings.ReplaceAll(field.text, timePlaceholder, timestamp), delimiter, before) + field.after
}
