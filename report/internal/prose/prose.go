// Package prose words numbers and lists, and fits text to a width, the same way in every format.
package prose

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Count is "1 check" or "2 checks".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// List joins the first few items and counts the rest.
func List(items []string, most int) string {
	if len(items) <= most {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
}

// Nanoseconds words a short span to three figures, in the unit that suits it.
func Nanoseconds(ns float64) string {
	switch size := math.Abs(ns); {
	case size < 999.5:
		return strconv.Itoa(int(math.Round(ns))) + " ns"
	case size < 999.5e3:
		return figures(ns/1e3) + " µs"
	case size < 999.5e6:
		return figures(ns/1e6) + " ms"
	}
	return figures(ns/1e9) + " s"
}

// Milliseconds words how long something took.
func Milliseconds(ms float64) string {
	if ms >= 60e3 {
		return Seconds(ms / 1e3)
	}
	return Nanoseconds(ms * 1e6)
}

// Seconds words a span by its largest unit and the next, such as "2 h 30 min".
func Seconds(seconds float64) string {
	if math.Abs(seconds) < 60 {
		return figures(seconds) + " s"
	}
	if seconds < 0 {
		return "-" + Seconds(-seconds)
	}
	units := []struct {
		name    string
		seconds float64
	}{{"d", 86400}, {"h", 3600}, {"min", 60}, {"s", 1}}
	seconds = math.Round(seconds)
	i := 0
	for seconds < units[i].seconds {
		i++
	}
	large, small := units[i], units[i+1]
	text := figures(math.Floor(seconds/large.seconds)) + " " + large.name
	if rest := math.Floor(math.Mod(seconds, large.seconds) / small.seconds); rest > 0 {
		text += " " + figures(rest) + " " + small.name
	}
	return text
}

func figures(x float64) string {
	switch size := math.Abs(x); {
	case size >= 1e9:
		return strconv.FormatFloat(x, 'g', 3, 64)
	case size >= 100:
		x = math.Round(x)
	case size >= 10:
		x = math.Round(x*10) / 10
	default:
		x = math.Round(x*100) / 100
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
