package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/hookconform/hookconform/report/internal/prose"
)

// bodyLimit is the most bytes of a body that a transcript shows.
const bodyLimit = 2 << 10

// transcript is the exchange as it went over the wire, cleaned.
func (x Exchange) transcript() (request, response string) {
	request = x.Request.transcript(x.Method + " " + x.URL)
	switch {
	case x.Response != nil:
		response = x.Response.transcript(fmt.Sprintf("HTTP %d", x.Status))
	case x.Status != 0:
		response = fmt.Sprintf("HTTP %d", x.Status)
	default:
		response = "No answer: " + cleanText(cmp.Or(x.Error, "none was awaited"))
	}
	return request, response
}

func (m Message) transcript(firstLine string) string {
	head := append([]string{cleanLine(firstLine)}, cleanEach(m.Headers, cleanLine)...)
	text := prose.Clip(strings.Join(head, "\n"), textLimit)
	if m.Body != "" {
		text += "\n\n" + cleanText(prose.Clip(m.Body, bodyLimit))
	}
	if m.Truncated || len(m.Body) > bodyLimit {
		text += "\n[body cut short]"
	}
	return text
}

// summary is the exchange in one line, such as "a delivery with no signature → 401".
func (x Exchange) summary() string {
	answer := "no answer"
	if x.Status != 0 {
		answer = fmt.Sprint(x.Status)
	}
	return fmt.Sprintf("%s → %s", cleanLine(cmp.Or(x.Label, x.Method)), answer)
}
