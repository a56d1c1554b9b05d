package outcome

import (
	"fmt"
	"strings"
)

// Counted writes "1 delivery" or "2 deliveries".
func Counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// FirstFew joins the start of a list, so that a message stays one readable sentence.
func FirstFew(items []string) string {
	const shown = 3
	if len(items) <= shown {
		return strings.Join(items, "; ")
	}
	return fmt.Sprintf("%s; and %d more", strings.Join(items[:shown], "; "), len(items)-shown)
}
