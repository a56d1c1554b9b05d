package shell

import (
	"context"
	"errors"
	"io"
	"os"
	"sync/atomic"
	"time"
)

// Process is a command that runs until it is killed.
type Process struct {
	leader   *os.Process
	reaped   atomic.Bool
	output   *os.File
	lifeline *os.File
	drained  chan struct{}
	ended    chan struct{}
	ending   string
}

// Start runs the command in the background and copies all that it prints to output.
func (c Command) Start(output io.Writer) (*Process, error) {
	outputReader, outputWriter, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer outputWriter.Close()
	lifelineReader, lifelineWriter, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, outputReader.Close())
	}
	defer lifelineReader.Close()

	cmd := c.prepare(context.Background())
	cmd.Stdout, cmd.Stderr = outputWriter, outputWriter
	tether(cmd, lifelineReader)
	if err := cmd.Start(); err != nil {
		return nil, errors.Join(err, outputReader.Close(), lifelineWriter.Close())
	}
	p := &Process{
		leader: cmd.Process, output: outputReader, lifeline: lifelineWriter,
		drained: make(chan struct{}), ended: make(chan struct{}),
	}
	go func() {
		defer close(p.drained)
		_, _ = io.Copy(output, outputReader) // ends when the last writer dies, or Kill closes the pipe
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
	p.output.Close()
	<-p.drained
	<-p.ended
}
