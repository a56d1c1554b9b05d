package launch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/client"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/log"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/printable"
)

const (
	pingTimeout = 30 * time.Second
	// pullTimeout ends the library's retries against a registry that cannot be reached.
	pullTimeout = 5 * time.Minute

	reaperVariable = "TESTCONTAINERS_RYUK_DISABLED"
)

// ConfigureProcess is called before the engine is first used, with the variable that turns testcontainers' reaper
// off. testcontainers takes its settings only for the whole process, so only a program's main may set this.
var ConfigureProcess = func(string) {}

var errNoEngine = errors.New("launch.image and launch.dockerfile need a Docker engine, and none answers: start Docker, or use launch.cmd")

// connector is how the engine is found. Tests replace it, because discovery ignores a dead DOCKER_HOST.
type connector func(ctx context.Context) (*testcontainers.DockerProvider, error)

var configureOnce = sync.OnceFunc(func() { ConfigureProcess(reaperVariable) })

func connectDocker(ctx context.Context) (*testcontainers.DockerProvider, error) {
	configureOnce()
	provider, err := testcontainers.NewDockerProvider(testcontainers.WithLogger(log.NewNoopLogger()))
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, pingTimeout)
	defer cancel()
	_, err = provider.Client().Ping(ctx, client.PingOptions{})
	return provider, err
}

// findEngine also survives the panics with which the library reports some missing engines.
func findEngine(ctx context.Context, connect connector) (provider *testcontainers.DockerProvider, err error) {
	defer func() {
		if recover() != nil {
			provider, err = nil, errNoEngine
		}
	}()
	if provider, err = connect(ctx); err == nil {
		return provider, nil
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return nil, errNoEngine
}

// createContainer goes past testcontainers, unless the program has chosen whether its reaper runs. The reaper needs
// an image from a registry, and could be turned off only for the whole process, where an importer may rely on it.
func (c *containers) createContainer(ctx context.Context, name string, config container.Config, host container.HostConfig) (id string, err error) {
	if _, chosen := os.LookupEnv(reaperVariable); !chosen {
		created, err := c.engine.ContainerCreate(ctx, client.ContainerCreateOptions{Name: name, Config: &config, HostConfig: &host})
		return created.ID, err
	}
	request := testcontainers.ContainerRequest{
		Name: name, Image: config.Image, Cmd: config.Cmd, Labels: config.Labels, Networks: []string{c.name},
		ConfigModifier:     func(target *container.Config) { target.Env = config.Env },
		HostConfigModifier: func(target *container.HostConfig) { *target = host },
	}
	for port := range config.ExposedPorts {
		request.ExposedPorts = append(request.ExposedPorts, port.String())
	}
	created, err := c.provider.CreateContainer(ctx, request)
	if err != nil {
		return "", err
	}
	return created.GetContainerID(), nil
}

func (c *containers) pullImage(ctx context.Context) error {
	c.image = c.config.Image
	_, err := c.engine.ImageInspect(ctx, c.image)
	if errdefs.IsNotFound(err) {
		ctx, cancel := context.WithTimeout(ctx, pullTimeout)
		defer cancel()
		err = c.provider.PullImage(ctx, c.image)
	}
	if err != nil {
		return fmt.Errorf("cannot get the image %s: %w", c.image, err)
	}
	return nil
}

func (c *containers) buildImage(ctx context.Context) error {
	folder, dockerfile, err := buildPaths(c.config.Context, c.config.Dockerfile)
	if err != nil {
		return err
	}
	c.image = c.name + ":latest"
	c.onClose(func(ctx context.Context) error {
		// The layers below stay, as the cache that makes the next run's build quick.
		_, err := c.engine.ImageRemove(ctx, c.image, client.ImageRemoveOptions{Force: true})
		return err
	})
	progress := NewOutput(nil, nil, nil)
	_, err = c.provider.BuildImage(ctx, &testcontainers.ContainerRequest{
		FromDockerfile: testcontainers.FromDockerfile{
			Context: folder, Dockerfile: dockerfile, Repo: c.name, Tag: "latest", BuildLogWriter: progress.newStream(""),
			// This leaves out the library's own labels, each of which costs a build step and leaves a layer.
			KeepImage:            true,
			BuildOptionsModifier: func(options *client.ImageBuildOptions) { options.Labels = c.labels() },
		},
	})
	if err == nil {
		return nil
	}
	return errors.New(printable.Text(strings.TrimSpace(fmt.Sprintf("cannot build %s: %v\n%s", c.config.Dockerfile, err, progress.Recent()))))
}

// buildPaths returns the build folder, and the Dockerfile's path within it.
func buildPaths(folder, dockerfile string) (string, string, error) {
	if _, err := os.Stat(dockerfile); err != nil {
		return "", "", &harness.SettingError{Key: "launch.dockerfile", Cause: "is unusable: " + err.Error()}
	}
	if folder == "" {
		folder = filepath.Dir(dockerfile)
	}
	absoluteFolder, folderErr := filepath.Abs(folder)
	absoluteFile, fileErr := filepath.Abs(dockerfile)
	inner, err := filepath.Rel(absoluteFolder, absoluteFile)
	if errors.Join(folderErr, fileErr, err) != nil || !filepath.IsLocal(inner) {
		return "", "", &harness.SettingError{Key: "launch.dockerfile", Cause: "must lie inside the build folder " + folder}
	}
	return absoluteFolder, filepath.ToSlash(inner), nil
}
