package launch

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/internal/support/redact"
)

const printedSecret = "a-secret-that-was-printed"

func TestASecretIsRememberedAfterItsLineIsForgotten(t *testing.T) {
	output := NewOutput(redact.New(printedSecret), redact.New(printedSecret), nil)
	stream := output.newStream("")
	fmt.Fprint(stream, "key=", printedSecret[:9])
	assert.False(t, output.PrintedSecret())
	fmt.Fprint(stream, printedSecret[9:])
	assert.True(t, output.PrintedSecret(), "in an unfinished line")

	fmt.Fprint(stream, strings.Repeat("\nnoise", 1000), "\n")
	assert.True(t, output.PrintedSecret())
	assert.Equal(t, strings.Repeat("noise\n", recentLines), output.Recent()+"\n")
}

func TestAnEndlessLineIsBoundedAndHidesNoSecret(t *testing.T) {
	output := NewOutput(redact.New(printedSecret), redact.New(printedSecret), nil)
	stream := output.newStream("")
	fmt.Fprint(stream, strings.Repeat(".", maxLine), printedSecret[:9])
	assert.Len(t, stream.partial, lineOverlap)
	fmt.Fprintln(stream, printedSecret[9:])
	assert.True(t, output.PrintedSecret())
	assert.Less(t, len(output.Recent()), 3*recentWidth)
}

func TestReplicasDoNotMixTheirLines(t *testing.T) {
	var lines []string
	output := NewOutput(nil, nil, func(line string) { lines = append(lines, line) })
	first, second := output.newStream("[1] "), output.newStream("[2] ")
	fmt.Fprint(first, "handled ")
	fmt.Fprint(second, "handled b\r\n")
	fmt.Fprint(first, "a\n")
	assert.Equal(t, []string{"handled b", "handled a"}, lines)
	assert.Equal(t, "[2] handled b\n[1] handled a", output.Recent())
}
