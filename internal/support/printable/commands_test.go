package printable_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/internal/support/printable"
)

func TestCICommandsAreDisarmed(t *testing.T) {
	for text, want := range map[string]string{
		"::error::broken":                     `:\x3aerror::broken`,
		"up\n \t::ADD-MASK::x":                "up\n \t" + `:\x3aADD-MASK::x`,
		"\u00a0::error file=a.go::broken":     "\u00a0" + `:\x3aerror file=a.go::broken`,
		"said ::debug ::stop-commands::x":     `said :\x3adebug :\x3astop-commands::x`,
		"said ##vso[task.complete]###[error]": `said #\x23vso[task.complete]##\x23[error]`,
		"##teamcity[buildProblem]":            `#\x23teamcity[buildProblem]`,
	} {
		assert.Equal(t, want, printable.Text(text))
		assert.Equal(t, want, printable.Text(want))
	}
	assert.Equal(t, `:\x3aerror::#\x23[error]`, printable.Line("::error::##[error]"))
}

func TestTextThatOnlyResemblesACICommandIsKept(t *testing.T) {
	const text = "## [title] std::error::Error on [::1]:80 from ::1 and ::ffff:127.0.0.1, id::text :: x"
	assert.Equal(t, text, printable.Text(text))
}
