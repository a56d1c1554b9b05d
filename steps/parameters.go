package steps

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/support/suggest"
)

// arguments are the parameters of one step, each kind in the order in which it was written.
type arguments struct {
	numbers []int
	texts   []string
	events  []script.Ref
	// names are those that the step gives to new events.
	names      []string
	variations []variation.Variation
	duration   time.Duration
	secret     script.Secret
	before     bool
}

// number is 0 for one that was left out.
func (in arguments) number(i int) int {
	if i >= len(in.numbers) {
		return 0
	}
	return in.numbers[i]
}

// name is empty if the step gives none.
func (in arguments) name() string { return cmp.Or(in.names...) }

// subject is the events that the step is about. Without a parameter, those are the latest.
func (in arguments) subject() script.Ref {
	if len(in.events) == 0 {
		return script.Ref{}
	}
	return in.events[0]
}

// requireNamed finds a name that no earlier step has given.
func (in arguments) requireNamed(known []string) error {
	for _, ref := range in.events {
		for _, name := range ref.Names {
			if !slices.Contains(known, name) {
				return fmt.Errorf("no earlier step makes an event called %q%s", name, suggest.Hint(name, known))
			}
		}
	}
	return nil
}

// parameter is a kind of blank in a sentence.
type parameter struct {
	expression string
	add        func(in *arguments, value string) error
}

const (
	quoted   = `"[^"]*"`
	nameList = `"[^"]+"(?:(?:, |,? and )"[^"]+")*`
)

var parameters = map[string]parameter{
	"{n}":         {`\d{1,3}`, (*arguments).addNumber},
	"{count}":     {`\d{1,3}`, (*arguments).addCount},
	"{text}":      {quoted, (*arguments).addText},
	"{json}":      {`.+`, (*arguments).addJSON},
	"{header}":    {quoted, (*arguments).addHeader},
	"{variation}": {`.+`, (*arguments).addVariation},
	"{name}":      {`"[^"]+"`, (*arguments).addNames},
	"{names}":     {nameList, (*arguments).addNames},
	"{events}":    {`it|each|they|them|every event|the oldest|the newer ones|` + nameList, (*arguments).addEvents},
	"{duration}":  {`(?:an?|\d+) [a-z]+`, (*arguments).addDuration},
	"{side}":      {`before|after`, (*arguments).addSide},
	"{secret}":    {strings.Join([]string{string(script.PreviousSecret), string(script.RetiredSecret), string(script.AnotherKey)}, "|"), (*arguments).addSecret},
}

func (in *arguments) addNumber(value string) error {
	n, err := strconv.Atoi(value)
	in.numbers = append(in.numbers, n)
	return err
}

func (in *arguments) addCount(value string) error {
	if strings.Trim(value, "0") == "" {
		return errors.New("the step would do nothing; its numbers must be at least 1")
	}
	return in.addNumber(value)
}

func (in *arguments) addText(value string) error {
	in.texts = append(in.texts, strings.Trim(value, `"`))
	return nil
}

func (in *arguments) addJSON(value string) error {
	if in.texts = append(in.texts, value); !json.Valid([]byte(value)) {
		return fmt.Errorf("%s is not a JSON value; text needs double quotes", value)
	}
	return nil
}

func (in *arguments) addHeader(value string) error {
	if !wire.IsToken(value[1 : len(value)-1]) {
		return fmt.Errorf("%s is not the name of a header", value)
	}
	if slices.Contains([]string{`"content-length"`, `"transfer-encoding"`, `"host"`}, strings.ToLower(value)) {
		return fmt.Errorf("the header %s says where a request goes or ends, so a scenario cannot use it", value)
	}
	return in.addText(value)
}

func (in *arguments) addVariation(description string) error {
	if named, err := variation.Named(description); err == nil && named.Description != description {
		return fmt.Errorf("a scenario gives a variation by its description, so write %q for %s", named.Description, description)
	}
	v, err := variation.Described(description)
	in.variations = append(in.variations, v)
	return err
}

func (in *arguments) addNames(value string) error {
	for _, name := range namesIn(value) {
		if slices.Contains(in.names, name) {
			return fmt.Errorf("the step calls two events %q", name)
		}
		in.names = append(in.names, name)
	}
	return nil
}

func namesIn(list string) (names []string) {
	for i, part := range strings.Split(list, `"`) {
		if i%2 == 1 {
			names = append(names, part)
		}
	}
	return names
}

func (in *arguments) addEvents(value string) error {
	picks := map[string]script.Pick{
		"they": script.All, "them": script.All, "every event": script.All, "the oldest": script.Oldest, "the newer ones": script.Newer,
	}
	in.events = append(in.events, script.Ref{Pick: picks[value], Names: namesIn(value)})
	return nil
}

var units = map[string]time.Duration{
	"microsecond": time.Microsecond, "millisecond": time.Millisecond, "second": time.Second,
	"minute": time.Minute, "hour": time.Hour, "day": 24 * time.Hour,
}

func (in *arguments) addDuration(value string) error {
	const most = 9999
	count, unit, _ := strings.Cut(strings.TrimSuffix(value, "s"), " ")
	if count == "a" || count == "an" {
		count = "1"
	}
	n, err := strconv.Atoi(count)
	if err != nil || n > most || units[unit] == 0 {
		return fmt.Errorf("%q is not a duration: give up to %d microseconds, milliseconds, seconds, minutes, hours or days", value, most)
	}
	in.duration = time.Duration(n) * units[unit]
	return nil
}

func (in *arguments) addSide(value string) error {
	in.before = value == "before"
	return nil
}

func (in *arguments) addSecret(value string) error {
	in.secret = script.Secret(value)
	return nil
}
