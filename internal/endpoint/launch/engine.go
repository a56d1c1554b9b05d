package launch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/moby/moby/client"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/log"
)

const (
	pingTimeout    = 30 * time.Second
	reaperVariable = "TESTCONTAINERS_RYUK_DISABLED"
)

// ConfigureProcess is called before the engine is first used, with the variable that turns testcontainers' reaper
// off. testcontainers takes its settings only for the whole process, so only a program's main may set this.
var ConfigureProcess = func(string) {}

var configureOnce = sync.OnceFunc(func() { ConfigureProcess(reaperVariable) })

// connection is a Docker engine that has answered.
type connection struct {
	provider *testcontainers.DockerProvider
	// discovered tells that testcontainers found the engine. Only then has the provider read the library's settings.
	discovered bool
	rootless   bool
}

// discoverer looks for an engine in the usual places. Tests replace it, so as not to find this machine's.
type discoverer func() (*testcontainers.DockerProvider, error)

// discoverEngine also survives the panics with which the library reports some missing engines.
func discoverEngine() (provider *testcontainers.DockerProvider, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return testcontainers.NewDockerProvider(testcontainers.WithLogger(log.NewNoopLogger()))
}

// connect uses the engine that the user has chosen and no other. The library's
// discovery knows no Docker context, and goes on to the next engine when DOCKER_HOST is dead.
func connect(ctx context.Context, discover discoverer) (*connection, error) {
	configureOnce()
	chosen, err := chosenEngine()
	if err != nil {
		return nil, err
	}
	if chosen == nil {
		c, err := connectDiscovered(ctx, discover)
		if err != nil {
			return nil, cmp.Or(ctx.Err(), fmt.Errorf("launch.image and launch.dockerfile need a Docker engine, and none answers (%w): "+
				"start Docker, name its socket in DOCKER_HOST, or use launch.cmd", err))
		}
		return c, nil
	}
	c, err := connectChosen(ctx, chosen.options)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("the Docker engine that %s names does not answer: %w", chosen.origin, err))
	}
	// The reaper runs only beside an engine that the library has found itself.
	if chosen.origin == client.EnvOverrideHost && os.Getenv(reaperVariable) == "false" {
		_ = c.provider.Close() // it has only asked a question
		return connectDiscovered(ctx, discover)
	}
	return c, nil
}

func connectDiscovered(ctx context.Context, discover discoverer) (*connection, error) {
	provider, err := discover()
	if err != nil {
		return nil, err
	}
	c := &connection{provider: provider, discovered: true}
	return c, c.greet(ctx)
}

func connectChosen(ctx context.Context, options []client.Opt) (*connection, error) {
	engine, err := client.New(options...)
	if err != nil {
		return nil, err
	}
	c := &connection{provider: &testcontainers.DockerProvider{DockerProviderOptions: &testcontainers.DockerProviderOptions{
		GenericProviderOptions: &testcontainers.GenericProviderOptions{Logger: log.NewNoopLogger()},
	}}}
	c.provider.SetClient(engine)
	return c, c.greet(ctx)
}

// greet learns what kind of engine it is, and closes the connection if there is no answer.
func (c *connection) greet(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, pingTimeout)
	defer cancel()
	// The ping comes first, since the library remembers the other answer.
	if _, err := c.provider.Client().Ping(ctx, client.PingOptions{}); err != nil {
		return errors.Join(err, c.provider.Close())
	}
	answer, err := c.provider.Client().Info(ctx, client.InfoOptions{})
	if err != nil {
		return errors.Join(err, c.provider.Close())
	}
	c.rootless = slices.Contains(answer.Info.SecurityOptions, "name=rootless")
	return nil
}
