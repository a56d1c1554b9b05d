// Command hookconform plays a webhook provider against an endpoint and judges it.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	testcontainerslog "github.com/testcontainers/testcontainers-go/log"

	"github.com/hookconform/hookconform/cmd/hookconform/internal/startup"
	"github.com/hookconform/hookconform/internal/cli"
	"github.com/hookconform/hookconform/internal/endpoint/launch"
)

func init() { startup.Restore() }

func main() {
	launch.ConfigureProcess = configureTestcontainers
	os.Exit(cli.Execute(untilInterrupted(), os.Args[1:], os.Stdout, standardError()))
}

// configureTestcontainers silences the library and, since we clean up ourselves, turns its reaper off unless the user has chosen.
func configureTestcontainers(reaperVariable string) {
	testcontainerslog.SetDefault(testcontainerslog.NewNoopLogger())
	if _, chosen := os.LookupEnv(reaperVariable); !chosen {
		_ = os.Setenv(reaperVariable, "true") // the name is valid
	}
}

// untilInterrupted returns a context that Ctrl-C, SIGTERM or a closed terminal ends, so that
// the command can save its work and clean up. A further Ctrl-C or SIGTERM ends the program at once.
func untilInterrupted() context.Context {
	// Wrappers such as timeout(1) deliver one signal twice: to the process and to its group.
	const echo = 250 * time.Millisecond
	const exitInterrupted = 130
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		<-signals
		first := time.Now()
		// The signal has probably ended the reader of our output too, which must not cut the saving short.
		signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
		cancel()
		for next := range signals {
			// A closed terminal is reported by its shell, and again by the kernel.
			if next != syscall.SIGHUP && time.Since(first) > echo {
				os.Exit(exitInterrupted)
			}
		}
	}()
	return ctx
}
