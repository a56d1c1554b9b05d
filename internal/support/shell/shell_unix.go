//go:build !windows

package shell

import (
	"context"
	"os"
	"os/exec"
	"syscall"
)

func shellCommand(ctx context.Context, line string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "/bin/sh", "-c", line)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd
}

// freezeGroup fixes the moment of death, so that no work is done while descendants are sought.
func freezeGroup(leader *os.Process) {
	_ = syscall.Kill(-leader.Pid, syscall.SIGSTOP) // fails only if the group has already gone
}

func killGroup(leader *os.Process) {
	_ = syscall.Kill(-leader.Pid, syscall.SIGKILL) // fails only if the group has already gone
}

// tether makes the command's group die once the other end of lifeline is closed,
// which the kernel does even for a harness that is killed outright.
func tether(cmd *exec.Cmd, lifeline *os.File) {
	const watchdog = `(read -r _ <&3; kill -s KILL 0) >/dev/null 2>&1 & exec "$@" 3<&-`
	cmd.Args = append([]string{cmd.Path, "-c", watchdog, "hookconform-watchdog"}, cmd.Args...)
	cmd.ExtraFiles = []*os.File{lifeline}
}
