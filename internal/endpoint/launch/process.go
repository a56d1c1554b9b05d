package launch

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/hookconform/hookconform/internal/support/shell"
)

// dataVariable names the folder that replicas share and that outlasts a restart.
const dataVariable = "HOOKCONFORM_DATA_DIR"

// processes runs each replica as a command on this machine.
type processes struct {
	line, dir, dataDir string
}

func newProcesses(line, dir string) (*processes, error) {
	dataDir, err := os.MkdirTemp("", "hookconform-data-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a data folder for the endpoint: %w", err)
	}
	return &processes{line: line, dir: dir, dataDir: dataDir}, nil
}

func (*processes) host(listen string) (address, name string, err error) {
	return cmp.Or(listen, loopback+":0"), loopback, nil
}

func (p *processes) variables(port int) map[string]string {
	return map[string]string{"PORT": strconv.Itoa(port), dataVariable: p.dataDir}
}

func (p *processes) start(_ context.Context, _ int, settings settings, stdout, stderr io.Writer) (instance, error) {
	command := shell.Command{Line: p.line, Dir: p.dir}
	for name, value := range settings.env {
		command.Env = append(command.Env, name+"="+value)
	}
	started, err := command.Start(stdout, stderr)
	if err != nil {
		return nil, err
	}
	return process{started}, nil
}

func (p *processes) close(context.Context) error { return os.RemoveAll(p.dataDir) }

type process struct{ *shell.Process }

func (p process) kill(context.Context) error {
	p.Kill()
	return nil
}
