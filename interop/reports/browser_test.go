package reports

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/interop/internal/browser"
	"github.com/hookconform/hookconform/report"
)

// tab is a page in headless Chromium.
type tab struct {
	*testing.T
	ctx context.Context
}

func (b tab) show(r *report.Report) {
	b.Helper()
	page := reporttest.Render(b, r, "html")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, page) }))
	b.Cleanup(server.Close)
	require.NoError(b, chromedp.Do(b.ctx, chromedp.Navigate(server.URL)))
}

func (b tab) eval(expression string) string {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	require.NoError(b, err)
	return value
}

// enter gives a control a value, with the event that typing or choosing sends.
func (b tab) enter(selector, value string) {
	b.Helper()
	b.eval(fmt.Sprintf(`Object.assign(document.querySelector(%q), {value: %q}).dispatchEvent(new Event("input", {bubbles: true}))`, selector, value))
}

func (b tab) visible(selector string) string {
	b.Helper()
	return b.eval(fmt.Sprintf(`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent)`, selector))
}

func TestHTMLInABrowser(t *testing.T) {
	ctx := browser.Open(t)

	t.Run("the fleet matrix filters", func(t *testing.T) {
		const names, provider, verdict = "#filtered a", `select[data-column="1"]`, `select[data-column="2"]`
		b := tab{t, ctx}
		b.show(reporttest.Fleet(30))
		assert.Equal(t, "30 of 30 shown", b.visible("output"))

		b.enter(verdict, "nonconformant")
		assert.Equal(t, "partner-009,partner-019,partner-029", b.visible(names))
		assert.Equal(t, b.visible(names), b.visible(`[id^="endpoint-"] > summary .title`))

		b.enter(verdict, "conformant")
		b.enter(provider, "trevex")
		b.enter("input", "PARTNER-01")
		assert.Equal(t, "partner-011,partner-013,partner-015,partner-017", b.visible(names))
		assert.Equal(t, "4 of 30 shown", b.visible("output"))

		b.enter(verdict, "")
		b.enter("input", "wrong-key 02")
		assert.Equal(t, "partner-029", b.visible(names), "the search finds failed checks too")

		b.show(reporttest.Run(reporttest.OneFault("acme"), reporttest.Endpoint("globex", reporttest.Passed(reporttest.Duplicate))))
		b.enter("input", "hang-up")
		assert.Equal(t, "acme", b.visible(names), "and those that follow from another")
	})

	t.Run("markup stays text and the policy holds", func(t *testing.T) {
		b := tab{t, ctx}
		b.show(reporttest.HostileReports()[0])
		assert.Contains(t, b.visible("h1"), reporttest.Markup)
		assert.Equal(t, "0", b.eval("document.images.length"))
		assert.Equal(t, "flex", b.eval(`getComputedStyle(document.querySelector("nav")).display`), "the page's own style applies")
		b.eval(`document.body.append(Object.assign(document.createElement("script"), {textContent: "window.ran = true"}))`)
		assert.Equal(t, "undefined", b.eval("window.ran"), "any other script is refused")
	})

	t.Run("a phone needs no sideways scrolling", func(t *testing.T) {
		b := tab{t, ctx}
		require.NoError(t, chromedp.Do(ctx, chromedp.EmulateViewport(360, 740)))
		for _, r := range []*report.Report{reporttest.Mixed(), reporttest.Fleet(3)} {
			b.show(r)
			b.eval(`document.querySelectorAll("details").forEach(card => card.open = true)`)
			assert.Equal(t, "true", b.eval("document.documentElement.scrollWidth <= 360"))
		}
	})
}
