package yamlfile

import "strings"

// counter counts the values that a text spells out, without parsing it. The library builds a whole document
// before it returns, which takes seconds and gigabytes for a flood of tiny values, and cannot be told to stop.
//
// Every value but the outermost is an item of a list, or a key or value of an entry, so the counter only
// has to find the marks of those, and to pass over comments and texts. It never counts more than there are.
type counter struct {
	text          string
	at, lineStart int
	values        int
	// parent is the column of the latest key or dash. A text goes on over the lines that are indented further.
	parent int
	// start is the column at which the latest value began, or -1 before one.
	start int
	// dashes is how many lists this line has opened.
	dashes int
	// open has the brackets that are not closed yet, and inEntry is set once their latest entry is counted.
	open    []byte
	inEntry bool
	// slot is the offset after the colon or the start of a document that the next value belongs to, or -1.
	slot int
	// hoists are the long values in brackets that begin on a later line than their slot, and latest is one that is not long yet.
	hoists []hoist
	latest *hoist
}

// lineEnds makes one kind of all those that the library knows, and keeps every offset.
var lineEnds = strings.NewReplacer("\r\n", " \n", "\r", "\n", "\u0085", " \n", "\u2028", "  \n", "\u2029", "  \n")

// prepare refuses a text that passes a limit before any alias is expanded, and returns the text to parse.
func (d *Document) prepare(text []byte) ([]byte, error) {
	c := count(text)
	switch {
	case c.values > MaxValues:
		return nil, d.errorAt(c.line(), tooMany, MaxValues)
	case c.isTooDeep():
		return nil, d.errorAt(c.line(), tooDeep, MaxDepth)
	}
	return hoistBrackets(text, c.hoists), nil
}

func (c *counter) line() int { return 1 + strings.Count(c.text[:min(c.at, len(c.text))], "\n") }

// isTooDeep allows for the outermost value, whose depth is 0.
func (c *counter) isTooDeep() bool { return max(len(c.open), c.dashes) > MaxDepth+1 }

// count stops at the first limit that is passed.
func count(text []byte) *counter {
	c := &counter{text: lineEnds.Replace(string(text)), parent: -1, start: -1}
	for c.at < len(c.text) && c.values <= MaxValues && !c.isTooDeep() {
		switch b := c.text[c.at]; {
		case b == '\n':
			c.at++
			if c.lineStart = c.at; len(c.open) == 0 {
				c.start, c.dashes = -1, 0
			}
		case b == ' ' || b == '\t':
			c.at++
		case b == '#':
			c.skipTo("\n")
		case len(c.open) > 0:
			c.readInBrackets(b)
		default:
			c.readInBlock(b)
		}
	}
	return c
}

func (c *counter) readInBlock(b byte) {
	column, slot := c.at-c.lineStart, c.slot
	c.slot, c.latest = -1, nil
	switch {
	case column == 0 && c.isDocumentMark(c.at):
		if c.at, c.parent = c.at+len("---"), -1; b == '-' {
			c.values, c.slot = c.values+1, c.at
		}
	case b == ':' && c.start >= 0 && c.isBlank(c.at+1):
		c.values += 2
		c.at, c.parent, c.start = c.at+1, c.start, -1
		c.slot = c.at
	case (b == '-' || b == '?' || b == ':') && c.isBlank(c.at+1):
		switch b {
		case '-':
			c.values++
			c.dashes++
		case '?': // an entry may be written as "? key", with or without ": value"
			c.values += 2
		}
		c.at, c.parent, c.start = c.at+1, column, -1
	case b == '|' || b == '>':
		c.skipTo("\n")
		c.skipIndented()
	case b == '%' && column == 0:
		c.skipTo("\n")
	default:
		if c.start < 0 {
			c.start = column
		}
		if (b == '[' || b == '{') && slot >= 0 && slot <= c.lineStart && column > c.parent {
			c.latest = &hoist{from: c.at, to: slot}
		}
		if !c.readMarked(b) {
			c.skipPlain("\n")
			if c.at < len(c.text) && c.text[c.at] == '\n' {
				c.skipIndented()
			}
		}
	}
}

func (c *counter) readInBrackets(b byte) {
	if c.latest != nil && c.at-c.latest.from > longValue {
		c.hoists, c.latest = append(c.hoists, *c.latest), nil
	}
	inList := c.open[len(c.open)-1] == '['
	if b != ',' && b != ']' && b != '}' && !c.inEntry {
		c.inEntry = true
		if c.values++; !inList {
			c.values++
		}
	}
	switch {
	case b == ',':
		c.at, c.inEntry = c.at+1, false
	case b == ']' || b == '}':
		c.at, c.open, c.inEntry = c.at+1, c.open[:len(c.open)-1], true
	case b == ':' || b == '?':
		if inList && b == ':' && c.isBlank(c.at+1) {
			c.values += 2
		}
		c.at++
	case !c.readMarked(b):
		c.skipPlain(",[]{}")
	}
}

// readMarked reads what its first character gives away, and reports whether this is such a thing.
func (c *counter) readMarked(b byte) bool {
	switch b {
	case '[', '{':
		c.at, c.open, c.inEntry = c.at+1, append(c.open, b), false
	case '&', '*':
		c.skipTo(" \t\n,[]{}:")
	case '!':
		c.skipTo(" \t\n")
	case '"', '\'':
		// A doubled single quote reads as two texts, which comes to the same.
		for c.at++; c.at < len(c.text) && c.text[c.at] != b; c.at++ {
			if b == '"' && c.text[c.at] == '\\' {
				c.at++
			}
		}
		c.at++
	default:
		return false
	}
	return true
}

func (c *counter) skipTo(ends string) {
	if length := strings.IndexAny(c.text[c.at:], ends); length >= 0 {
		c.at += length
	} else {
		c.at = len(c.text)
	}
}

// skipPlain passes over a text without quotes.
func (c *counter) skipPlain(ends string) {
	for c.at++; c.at < len(c.text); c.at++ {
		if b := c.text[c.at]; strings.IndexByte(ends, b) >= 0 || b == ':' && c.isBlank(c.at+1) || b == '#' && c.isBlank(c.at-1) {
			return
		}
	}
}

// skipIndented goes from the end of a line to the end of the last one that continues it.
func (c *counter) skipIndented() {
	for c.at < len(c.text) {
		next := c.text[c.at+1:]
		indent := len(next) - len(strings.TrimLeft(next, " \t"))
		empty := indent == len(next) || next[indent] == '\n'
		if !empty && indent <= c.parent || c.isDocumentMark(c.at+1) {
			return
		}
		c.at++
		c.skipTo("\n")
	}
}

func (c *counter) isDocumentMark(at int) bool {
	return (strings.HasPrefix(c.text[at:], "---") || strings.HasPrefix(c.text[at:], "...")) && c.isBlank(at+len("---"))
}

func (c *counter) isBlank(at int) bool {
	return at >= len(c.text) || c.text[at] == ' ' || c.text[at] == '\t' || c.text[at] == '\n'
}
