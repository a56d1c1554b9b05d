package shell

import (
	"os"

	"github.com/shirou/gopsutil/v4/process"
)

// killTree ends a process and all that it started, with no chance to clean up.
func killTree(root *os.Process) {
	freezeGroup(root)
	// A descendant may have left the process group, and can be found only while its parent lives.
	strays := descendants(root.Pid)
	killGroup(root)
	for _, stray := range strays {
		_ = stray.Kill() // most have just died with the group
	}
}

func descendants(pid int) []*process.Process {
	pids, _ := process.Pids() // without a list, the group is still killed
	children := map[int32][]*process.Process{}
	for _, id := range pids {
		child := &process.Process{Pid: id}
		if parent, err := child.Ppid(); err == nil {
			children[parent] = append(children[parent], child)
		}
	}
	family := []*process.Process{{Pid: int32(pid)}}
	for i := 0; i < len(family); i++ {
		parent := family[i]
		for _, child := range children[parent.Pid] {
			if !olderThan(child, parent) {
				family = append(family, child)
			}
		}
		delete(children, parent.Pid)
	}
	return family[1:]
}

// olderThan exposes a false child: on Windows an orphan keeps its dead parent's id, which is reused.
func olderThan(child, parent *process.Process) bool {
	childStart, childErr := child.CreateTime()
	parentStart, parentErr := parent.CreateTime()
	const roundingMillis = 1000
	return childErr != nil || parentErr != nil || childStart+roundingMillis < parentStart
}
