package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/hookconform/hookconform/internal/run/fleet"
	"github.com/hookconform/hookconform/internal/support/printable"
)

// How often progress is shown. A CI log needs only a sign of life.
const (
	terminalProgressInterval = 50 * time.Millisecond
	pipeProgressInterval     = 10 * time.Second
)

// progressDisplay keeps one line up to date on a terminal, and writes a few whole lines to a pipe.
type progressDisplay struct {
	out io.Writer
	// width is the terminal's, or 0 for a pipe.
	width int
	now   func() time.Time

	mu     sync.Mutex
	shown  time.Time
	drawn  int // columns of the line now on the terminal
	closed bool
}

func newProgressDisplay(out io.Writer) *progressDisplay {
	display := &progressDisplay{out: out, now: time.Now}
	if file, ok := out.(*os.File); ok && os.Getenv("TERM") != "dumb" {
		display.width, _, _ = term.GetSize(int(file.Fd()))
	}
	return display
}

func (d *progressDisplay) show(progress fleet.Progress) {
	d.mu.Lock()
	defer d.mu.Unlock()
	interval := terminalProgressInterval
	if d.width <= 0 {
		interval = pipeProgressInterval
	}
	if d.closed || d.now().Sub(d.shown) < interval {
		return
	}
	d.shown = d.now()
	if d.width <= 0 {
		fmt.Fprintln(d.out, describeProgress(progress))
		return
	}
	// A line that reached the last column would wrap, and could not be drawn over.
	line, columns := fitProgress(describeProgress(progress), d.width-1)
	fmt.Fprint(d.out, "\r", line, strings.Repeat(" ", max(0, d.drawn-columns)))
	d.drawn = columns
}

func (d *progressDisplay) interrupted() {
	d.closeWith("Stopping, and saving what is finished. Press Ctrl-C again to quit at once.\n")
}

// close clears the line, and ignores further progress.
func (d *progressDisplay) close() { d.closeWith("") }

func (d *progressDisplay) closeWith(message string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed {
		return
	}
	d.closed = true
	if d.drawn > 0 {
		// Two more columns cover the ^C that the terminal may have echoed.
		fmt.Fprint(d.out, "\r", strings.Repeat(" ", min(d.drawn+2, d.width-1)), "\r")
	}
	fmt.Fprint(d.out, message)
}

func describeProgress(progress fleet.Progress) string {
	latest := progress.Latest
	if latest.Endpoint == "" {
		line := fmt.Sprintf("Testing %d endpoints", progress.Endpoints)
		if progress.Endpoints == 1 {
			line = "Testing 1 endpoint"
		}
		if progress.Reused > 0 {
			line += fmt.Sprintf(", %d of them finished earlier", progress.Reused)
		}
		return line
	}
	line := fmt.Sprintf("%s: %d/%d checks", latest.Endpoint, latest.Done, latest.Total)
	if latest.Detail != "" {
		line += ", " + latest.Detail
	}
	if progress.Endpoints > 1 {
		line = fmt.Sprintf("%d/%d endpoints finished; %s", progress.Finished, progress.Endpoints, line)
	}
	return printable.Line(line)
}

// fitProgress cuts a line to a width. It allows two columns for every character that might be wide.
func fitProgress(line string, width int) (fitted string, columns int) {
	const firstWideRune = 0x1100
	for at, r := range line {
		next := columns + 1
		if r >= firstWideRune {
			next++
		}
		if next > width {
			return line[:at], columns
		}
		columns = next
	}
	return line, columns
}
