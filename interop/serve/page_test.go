package serve

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/mockserver"
	"github.com/hookconform/hookconform/interop/internal/browser"
	"github.com/hookconform/hookconform/interop/internal/servertest"
)

// tab acts on the page inside the browser, each action in one step, because
// the page may replace an element between finding it and using it.
type tab struct {
	t   *testing.T
	ctx context.Context
}

func openTab(t *testing.T, url string) tab {
	t.Helper()
	ctx := browser.Open(t)
	require.NoError(t, chromedp.Do(ctx, chromedp.EmulateViewport(1280, 800), chromedp.Navigate(url)))
	return tab{t, ctx}
}

// until runs a JavaScript expression about e, the selected element, until the element shows and the expression holds.
func (b tab) until(selector, expression string) {
	b.t.Helper()
	_, err := chromedp.Run(b.ctx, chromedp.Poll[bool](
		fmt.Sprintf("(e => Boolean(e && e.checkVisibility() && !e.disabled && (%s)))(document.querySelector(%q))", expression, selector),
		chromedp.WithPollingInterval(10*time.Millisecond), chromedp.WithPollingTimeout(servertest.Patience)))
	if err != nil {
		b.t.Fatalf("%s of %s: %v\n%s", expression, selector, err, b.read("document.body.innerText"))
	}
}

func (b tab) see(selector, text string) {
	b.t.Helper()
	b.until(selector, fmt.Sprintf("e.textContent.includes(%q)", text))
}

func (b tab) click(selector string) {
	b.t.Helper()
	b.until(selector, "e.click(), true")
}

func (b tab) fill(selector, value string) {
	b.t.Helper()
	b.until(selector, fmt.Sprintf(`e.value = %q, e.dispatchEvent(new Event("change", {bubbles: true})), e.value === %[1]q`, value))
}

func (b tab) read(expression string) string {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	require.NoError(b.t, err)
	return value
}

// fits checks that the page needs no sideways scrolling at a width.
// It saves a picture in the folder that HOOKCONFORM_SCREENSHOTS names, if that is set.
func (b tab) fits(width int64) {
	b.t.Helper()
	require.NoError(b.t, chromedp.Do(b.ctx, chromedp.EmulateViewport(width, 800)))
	b.until("body", fmt.Sprintf("innerWidth === %d && e.scrollWidth <= innerWidth", width))
	if dir := os.Getenv("HOOKCONFORM_SCREENSHOTS"); dir != "" {
		picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
		require.NoError(b.t, err)
		require.NoError(b.t, os.WriteFile(filepath.Join(dir, fmt.Sprintf("mock-server-%d.png", width)), picture, 0o600))
	}
}

func TestThePageInABrowser(t *testing.T) {
	t.Parallel()
	const markup = `<img src=x onerror="document.title='ran'"><script>document.title='ran'</script>`
	mock := start(t, mockserver.Options{Token: "the-token"})
	mock.Client = mock.With("Authorization", "Bearer the-token")
	receiver := servertest.NewReceiver(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html")
		w.WriteHeader(http.StatusInternalServerError)
		_, _ = io.WriteString(w, markup+" "+secret)
	}))
	page := openTab(t, mock.URL)

	page.fill("#sign-in input", "a guess")
	page.click("#sign-in button")
	page.see("#sign-in output", "not the server's token")
	page.fill("#sign-in input", "the-token")
	page.click("#sign-in button")

	page.fill("#register [name=provider]", "acme")
	page.fill("#register [name=url]", "localhost:3000")
	page.click("#register button")
	page.see("#register output", "url: the URL must start with http://")
	page.fill("#register [name=url]", receiver.URL)
	page.fill("#register [name=secret]", secret)
	page.click("#register button")
	page.see("#endpoints", "Acme Payments")

	page.fill("#fire [name=type]", "order.refunded")
	page.click("#fire summary")
	page.fill("#fire [name=fields]", `{"order.number": 9007199254740993}`)
	page.click("#fire button")
	page.see("#delivery-1 .timeline", "500+1 mindue")
	assert.Contains(t, receiver.Requests()[0].Body, `"status":"refunded","number":9007199254740993`)

	page.click("#delivery-1 summary")
	page.see("#delivery-1 .request", "Acme-Signature: t=")
	page.see("#delivery-1 .response", markup+" [redacted]")
	assert.Equal(t, "0", page.read(`document.querySelectorAll("main img, main script").length`))

	receiver.Answer(accept)
	page.click("#advance")
	page.see("#delivery-1 .timeline", "500+1 min200")
	page.click("#delivery-1 .detail button")
	page.see("#delivery-2 summary", "delivered")
	page.see("#delivery-2 summary", "resend")
	assert.Equal(t, receiver.Requests()[0].Body, receiver.Requests()[2].Body)

	page.click("#endpoints button:nth-child(3)")
	page.see("#endpoint-note", "The handshake failed")
	page.click("#endpoints button:nth-child(2)")
	page.see("#endpoint-note", "shown only now")

	// What happens elsewhere shows up by itself.
	mock.receive(fail, object{"provider": "trebol", "faults": object{"simultaneous": 1}})
	mock.Fire(object{"provider": "trebol"})
	mock.Advance("8m")
	page.see("#delivery-4 .timeline", "+4 min500+8 mindue")
	page.fits(1280)
	page.fits(360)

	page.fill("#filter [name=status]", "pending")
	page.until("#deliveries", `e.children.length === 1 && e.children[0].id === "delivery-4"`)
	assert.NotContains(t, page.read("document.documentElement.outerHTML"), secret)
	assert.NotEqual(t, "ran", page.read("document.title"))
}
