package syntax

import "errors"

// Parse reads a file's text. An error names the line at which reading stopped.
func Parse(language Language, text string) (*File, error) {
	if language == Go {
		return parseGo(text)
	}
	return nil, errors.New("this language cannot be read yet")
}
