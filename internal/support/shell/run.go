// Package shell runs the user's command lines, and can kill all that they start.
package shell

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"

	"github.com/hookconform/hookconform/internal/support/excerpt"
)

const (
	// maxOutput is far more than any answer, and stops a command that floods.
	maxOutput = 64 << 10
	// pipeGrace is how long output is awaited from children that outlive a command.
	pipeGrace = 10 * time.Second
)

var errFlood = fmt.Errorf("printed more than %d KiB", maxOutput>>10)

// Command is a line for the system's shell. Data reaches it through Env, never through Line.
type Command struct {
	Line string
	Dir  string
	// Env is added to the harness's own environment.
	Env []string
}

// Output runs the command and returns what it printed. When ctx ends, all that it started is killed.
// An error reads as a predicate: "exited with status 1: ...".
func (c Command) Output(ctx context.Context) (string, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	stdout := &cappedBuffer{overflow: func() { stop(errFlood) }}
	stderr := &tailBuffer{}
	cmd := c.prepare(ctx)
	cmd.Stdout, cmd.Stderr = stdout, stderr
	cmd.WaitDelay = pipeGrace
	err := cmd.Run()
	if errors.Is(err, exec.ErrWaitDelay) {
		// Part of the answer may be missing, and an empty answer would read as "no effect".
		killGroup(cmd.Process)
		return "", errors.New("left a background process that holds its output open")
	}
	if err != nil || ctx.Err() != nil {
		return "", explain(ctx, err, string(stdout.bytes)+"\n"+string(stderr.bytes))
	}
	return string(stdout.bytes), nil
}

// RunDetached runs a command whose background children are meant to live on, even after the harness.
func (c Command) RunDetached(ctx context.Context) error {
	// A pipe would break under those children once nobody reads it. A file does not.
	output, err := os.CreateTemp("", "hookconform-*.log")
	if err != nil {
		return fmt.Errorf("could not be started: %w", err)
	}
	defer os.Remove(output.Name())
	defer output.Close()

	cmd := c.prepare(ctx)
	cmd.Stdout, cmd.Stderr = output, output
	if err = cmd.Run(); err == nil {
		return nil
	}
	size, _ := output.Seek(0, io.SeekEnd)
	tail, _ := io.ReadAll(io.NewSectionReader(output, max(0, size-maxOutput), maxOutput))
	return explain(ctx, err, string(tail))
}

func (c Command) prepare(ctx context.Context) *exec.Cmd {
	cmd := shellCommand(ctx, c.Line)
	cmd.Dir = c.Dir
	cmd.Env = append(cmd.Environ(), c.Env...)
	cmd.Cancel = func() error {
		killTree(cmd.Process)
		return nil
	}
	return cmd
}

func explain(ctx context.Context, err error, output string) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	var exit *exec.ExitError
	if !errors.As(err, &exit) {
		return fmt.Errorf("could not be started: %w", err)
	}
	if said := excerpt.End(output); said != "" {
		return fmt.Errorf("%s: %s", ending(exit.ProcessState), said)
	}
	return errors.New(ending(exit.ProcessState))
}

func ending(state *os.ProcessState) string {
	if state.Exited() {
		return fmt.Sprintf("exited with status %d", state.ExitCode())
	}
	return fmt.Sprintf("was ended (%s)", state)
}

// cappedBuffer keeps the first maxOutput bytes and reports any beyond them.
type cappedBuffer struct {
	bytes    []byte
	overflow func()
}

func (b *cappedBuffer) Write(p []byte) (int, error) {
	if len(b.bytes)+len(p) > maxOutput {
		b.overflow()
	} else {
		b.bytes = append(b.bytes, p...)
	}
	return len(p), nil
}

// tailBuffer keeps the last maxOutput bytes.
type tailBuffer struct {
	bytes []byte
}

func (b *tailBuffer) Write(p []byte) (int, error) {
	b.bytes = append(b.bytes, p...)
	b.bytes = b.bytes[max(0, len(b.bytes)-maxOutput):]
	return len(p), nil
}
