package probe

import (
	"context"
	"time"

	"github.com/hookconform/hookconform/internal/support/shell"
)

// maxCommands keeps a burst of polls from becoming a burst of processes.
const maxCommands = 8

// Command returns a caller that runs a line in dir, with the id in HOOKCONFORM_RESOURCE_ID.
func Command(line, dir string, env []string, timeout time.Duration) Caller {
	slots := make(chan struct{}, maxCommands)
	return func(ctx context.Context, resource string) (string, error) {
		select {
		case slots <- struct{}{}:
			defer func() { <-slots }()
		case <-ctx.Done():
			return "", context.Cause(ctx)
		}
		ctx, cancel := within(ctx, timeout)
		defer cancel()
		env := append([]string{"HOOKCONFORM_RESOURCE_ID=" + resource}, env...)
		return shell.Command{Line: line, Dir: dir, Env: env}.Output(ctx)
	}
}
