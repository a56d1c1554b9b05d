package shell

import (
	"context"
	"errors"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

// Process is a command that runs until it is killed.
type Process struct {
	leader   *os.Process
	reaped   atomic.Bool
	outputs  []*os.File
	lifeline *os.File
	drained  chan struct{}
	ended    chan struct{}
	ending   string
}

// Start runs the command in the background and copies what it prints to stdout and stderr, which are written side by side.
func (c Command) Start(stdout, stderr io.Writer) (*Process, error) {
	outReader, outWriter, outErr := os.Pipe()
	errReader, errWriter, errErr := os.Pipe()
	lifelineReader, lifelineWriter, err := os.Pipe()
	// The child has its own copies of these.
	defer closeAll(outWriter, errWriter, lifelineReader)

	cmd := c.prepare(context.Background())
	if err = errors.Join(outErr, errErr, err); err == nil {
		cmd.Stdout, cmd.Stderr = outWriter, errWriter
		tether(cmd, lifelineReader)
		err = cmd.Start()
	}
	if err != nil {
		closeAll(outReader, errReader, lifelineWriter)
		return nil, err
	}
	p := &Process{
		leader: cmd.Process, outputs: []*os.File{outReader, errReader}, lifeline: lifelineWriter,
		drained: make(chan struct{}), ended: make(chan struct{}),
	}
	go func() {
		defer close(p.drained)
		// Each copy ends when its last writer dies, or Kill closes the pipe.
		var copying sync.WaitGroup
		copying.Go(func() { _, _ = io.Copy(stdout, outReader) })
		_, _ = io.Copy(stderr, errReader)
		copying.Wait()
	}()
	go func() {
		defer close(p.ended)
		err := cmd.Wait()
		p.reaped.Store(true)
		p.ending = ending(cmd.ProcessState)
		if err == nil {
			<-p.drained // a script may succeed and leave the server running behind it
		}
	}()
	return p, nil
}

// Ended is closed once the command has ended.
func (p *Process) Ended() <-chan struct{} { return p.ended }

// Ending waits for the command to end and says how it did, as in "exited with status 1".
func (p *Process) Ending() string {
	<-p.ended
	return p.ending
}

// Kill ends the command and all that it started as a crash would, and collects the last of its output.
// It must be called once, also for a command that has ended by itself.
func (p *Process) Kill() {
	// Once the leader is reaped its id may be another's, so the rest is left to the tether.
	if !p.reaped.Load() {
		killTree(p.leader)
	}
	p.lifeline.Close()
	select {
	case <-p.drained:
	case <-time.After(pipeGrace):
	}
	closeAll(p.outputs...)
	<-p.drained
	<-p.ended
}

// closeAll takes nil files too.
func closeAll(files ...*os.File) {
	for _, file := range files {
		file.Close()
	}
}
