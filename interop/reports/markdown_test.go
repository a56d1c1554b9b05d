package reports

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/renderer/html"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
)

func markdownToHTML(t *testing.T, text string) string {
	t.Helper()
	var out strings.Builder
	converter := goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(html.WithUnsafe()))
	require.NoError(t, converter.Convert([]byte(text), &out))
	return out.String()
}

func TestMarkdownSummarisesTheRun(t *testing.T) {
	reporttest.AssertInOrder(t, markdownToHTML(t, reporttest.Render(t, reporttest.Mixed(), "markdown")),
		"<h2>Webhook conformance report: acme</h2>", "<strong>Nonconformant.</strong>", "<td>signature</td>", "1.2 µs",
		"<code>hookconform run --config hookconform.yaml --only signature.wrong-key --seed 7</code>", "Not assessed", "No id is signed.")
}
