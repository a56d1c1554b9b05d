package shell

import (
	"context"
	"os"
	"os/exec"
	"syscall"
)

func shellCommand(ctx context.Context, line string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "cmd.exe")
	// cmd.exe does not follow the quoting rules that exec applies to arguments.
	cmd.SysProcAttr = &syscall.SysProcAttr{
		CmdLine:       `cmd.exe /D /S /C "` + line + `"`,
		CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP,
	}
	return cmd
}

// freezeGroup does nothing: Windows cannot stop a process group.
func freezeGroup(*os.Process) {}

// killGroup ends only the leader: Windows cannot kill a process group.
func killGroup(leader *os.Process) {
	_ = leader.Kill() // fails only if it has already gone
}

// tether does nothing, as cmd.exe cannot watch an inherited pipe.
func tether(*exec.Cmd, *os.File) {}
