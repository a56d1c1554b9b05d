package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/internal/run/engine"
	"github.com/hookconform/hookconform/internal/run/fleet"
)

// showProgress feeds a display one step a second.
func showProgress(width int, steps ...fleet.Progress) (*progressDisplay, *strings.Builder) {
	var out strings.Builder
	now := time.Now()
	display := &progressDisplay{out: &out, width: width, now: func() time.Time { return now }}
	for _, step := range steps {
		display.show(step)
		now = now.Add(time.Second)
	}
	return display, &out
}

func TestProgressInAPipeIsSparse(t *testing.T) {
	steps := []fleet.Progress{{Endpoints: 3, Finished: 1, Reused: 1}}
	for done := 1; done < 20; done++ {
		steps = append(steps, fleet.Progress{Endpoints: 3, Finished: 1, Latest: engine.Progress{Endpoint: "a\x1b", Done: done, Total: 20}})
	}
	display, out := showProgress(0, steps...)
	display.close()
	assert.Equal(t, "Testing 3 endpoints, 1 of them finished earlier\n1/3 endpoints finished; a\\x1b: 10/20 checks\n", out.String())
}

func TestProgressOnATerminalIsOneLineThatFitsAndIsCleared(t *testing.T) {
	display, out := showProgress(21,
		fleet.Progress{Endpoints: 1, Latest: engine.Progress{Endpoint: "日本", Done: 1, Total: 9, Detail: "timing"}},
		fleet.Progress{Endpoints: 1, Latest: engine.Progress{Endpoint: "a", Done: 2, Total: 9}})
	display.close()
	display.show(fleet.Progress{})
	assert.Equal(t, "\r日本: 1/9 checks, ti"+"\ra: 2/9 checks       "+"\r               \r", out.String())
}
