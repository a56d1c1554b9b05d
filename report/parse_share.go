package report

import "slices"

// sharedTexts keeps one copy of the texts that every endpoint of a fleet repeats, which are most of its report.
type sharedTexts map[string]string

// maxSharedTexts bounds the table, which also fills with texts that never come again.
const maxSharedTexts = 100_000

func (t sharedTexts) share(e *Endpoint) {
	if len(t) > maxSharedTexts {
		clear(t)
	}
	e.Checks = slices.Clone(e.Checks) // without the room that decoding left spare
	for _, list := range [][]string{e.Notes, e.Profile.Weaknesses, e.Profile.Assumptions} {
		t.shareList(list)
	}
	for i := range e.Checks {
		c := &e.Checks[i]
		t.shareEach(&c.ID, &c.Group, &c.Message, &c.Title, &c.Rule, &c.Why, &c.Fix, &c.Gherkin, &c.Expected, &c.Observed)
		for j := range c.Exchanges {
			exchange := &c.Exchanges[j]
			t.shareEach(&exchange.Label, &exchange.URL)
			t.shareList(exchange.Request.Headers)
			if exchange.Response != nil {
				t.shareList(exchange.Response.Headers)
			}
		}
	}
}

func (t sharedTexts) shareList(texts []string) {
	for i := range texts {
		t.shareEach(&texts[i])
	}
}

func (t sharedTexts) shareEach(texts ...*string) {
	for _, text := range texts {
		if first, seen := t[*text]; seen {
			*text = first
		} else {
			t[*text] = *text
		}
	}
}
