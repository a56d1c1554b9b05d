package report

import (
	"bufio"
	"fmt"
)

const badgeSVG = `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="20" role="img" aria-label="%[2]s: %[3]s">
  <title>%[2]s: %[3]s</title>
  <clipPath id="corners"><rect width="%[1]d" height="20" rx="3"/></clipPath>
  <g clip-path="url(#corners)">
    <rect width="%[1]d" height="20" fill="%[4]s"/>
    <rect width="%[5]d" height="20" fill="#3d4654"/>
  </g>
  <g fill="#fff" font-family="Verdana, DejaVu Sans, sans-serif" font-size="11" text-anchor="middle">
    <text x="%[6]d" y="14">%[2]s</text>
    <text x="%[7]d" y="14">%[3]s</text>
  </g>
</svg>
`

// writeBadge shows only words of our own, so nothing in it needs escaping.
func writeBadge(w *bufio.Writer, r *Report) error {
	const subject = "webhooks"
	width := func(word string) int { return 14 + len(word)*13/2 }
	result := r.outcome()
	fill := map[tone]string{good: "#17753b", bad: "#bf2030", caution: "#8a5a00", quiet: "#5b6675"}[result.Tone]
	left, right := width(subject), width(result.Label)
	_, err := fmt.Fprintf(w, badgeSVG, left+right, subject, result.Label, fill, left, left/2, left+right/2)
	return err
}
