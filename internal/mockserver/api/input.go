package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gorilla/mux"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/mockserver/dispatch"
	"github.com/hookconform/hookconform/internal/mockserver/store"
	"github.com/hookconform/hookconform/internal/support/suggest"
	"github.com/hookconform/hookconform/internal/support/textfile"
)

const (
	maxBody = 2 << 20
	// longestDuration is far beyond any provider's schedule, and far from overflow.
	longestDuration = 366 * 24 * time.Hour
)

// read decodes a request's JSON object. An empty body is an empty object.
func read(r *http.Request, into any) error {
	raw, err := io.ReadAll(r.Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return refusal{http.StatusRequestEntityTooLarge, fmt.Sprintf("the request is larger than the limit of %d MiB", maxBody>>20)}
	}
	if err != nil {
		return dispatch.Invalid("", "the request was cut short")
	}
	return decode(raw, into)
}

func decode(raw []byte, into any) error {
	text, err := textfile.Decode("the request", raw)
	if err != nil {
		return dispatch.Invalid("", "%v", err)
	}
	if len(bytes.TrimSpace(text)) == 0 {
		return nil
	}
	err = json.Unmarshal(text, into)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if mismatch.Field == "" {
			return dispatch.Invalid("", "the request must be a JSON object")
		}
		return dispatch.Invalid(mismatch.Field, "expected %s", describe(mismatch.Type))
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + bytes.Count(text[:syntax.Offset], []byte("\n"))
		return dispatch.Invalid("", "the request is not valid JSON: line %d: %v", line, syntax)
	}
	if err != nil {
		return dispatch.Invalid("", "the request is not valid JSON: %v", err)
	}
	return checkNames(gjson.ParseBytes(text), reflect.TypeOf(into), "")
}

// tolerant marks an input whose unknown keys are ignored, as its provider ignores them.
type tolerant interface{ ignoresUnknownKeys() }

// checkNames refuses a key that is repeated, of which encoding/json takes the last, or that the struct lacks.
// It does not look into raw values, which are passed on as they are spelt.
func checkNames(object gjson.Result, shape reflect.Type, prefix string) (err error) {
	if shape.Kind() == reflect.Pointer {
		shape = shape.Elem()
	}
	if !object.IsObject() || shape.Kind() != reflect.Struct && shape.Kind() != reflect.Map {
		return nil
	}
	seen := map[string]bool{}
	for key := range object.ForEach {
		if seen[key.Str] {
			return givenTwice(prefix, key.Str)
		}
		seen[key.Str] = true
	}
	if shape.Kind() == reflect.Map {
		return nil
	}
	known := map[string]reflect.Type{}
	for field := range shape.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		known[name] = field.Type
	}
	names, lenient := slices.Sorted(maps.Keys(known)), shape.Implements(reflect.TypeFor[tolerant]())
	object.ForEach(func(key, value gjson.Result) bool {
		switch {
		case known[key.Str] != nil:
			err = checkNames(value, known[key.Str], prefix+key.Str+".")
		// A key that differs only in case cannot be ignored, since encoding/json has taken it.
		case !lenient || slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, key.Str) }):
			err = unknownName(prefix, key.Str, names)
		}
		return err == nil
	})
	return err
}

func givenTwice(prefix, name string) error {
	return dispatch.Invalid(fmt.Sprintf("%s%.60s", prefix, name), "it is given twice")
}

func unknownName(prefix, name string, known []string) error {
	hint := suggest.Hint(name, known)
	if hint == "" {
		hint = "; use " + strings.Join(known, ", ")
	}
	return dispatch.Invalid(fmt.Sprintf("%s%.60s", prefix, name), "this name is unknown%s", hint)
}

func describe(shape reflect.Type) string {
	switch shape.Kind() {
	case reflect.String:
		return "a string"
	case reflect.Bool:
		return "true or false"
	case reflect.Slice:
		return "an array"
	case reflect.Int64:
		return "a whole number"
	case reflect.Float64:
		return "a number"
	default:
		return "an object"
	}
}

// parseDuration reads text such as "90s". Empty text is zero.
func parseDuration(field, text string) (time.Duration, error) {
	if text == "" {
		return 0, nil
	}
	duration, err := time.ParseDuration(text)
	if err != nil || duration < 0 || duration > longestDuration {
		return 0, dispatch.Invalid(field, "expected a duration of up to a year, such as 500ms, 90s or 24h")
	}
	return duration, nil
}

// pathID reads the number in a route's {id}, which comes after prefix.
func pathID(r *http.Request, kind, prefix string) (int64, error) {
	text := mux.Vars(r)["id"]
	digits, prefixed := strings.CutPrefix(text, prefix)
	id, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || !prefixed || id < 1 {
		return 0, notFound(kind, text)
	}
	return id, nil
}

func notFound(kind, id string) error {
	return fmt.Errorf("%s %.60s was %w", kind, id, store.ErrNotFound)
}

// set copies a field that the request holds.
func set[T any](field, given *T) {
	if given != nil {
		*field = *given
	}
}
