package launch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/client"
	"github.com/testcontainers/testcontainers-go"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/printable"
)

// pullTimeout ends the library's retries against a registry that cannot be reached.
const pullTimeout = 5 * time.Minute

// createContainer goes past testcontainers, unless that found the engine and the program has chosen whether its reaper
// runs. The reaper needs an image from a registry, and could be turned off only for the whole process,
// where an importer may rely on it.
func (c *containers) createContainer(ctx context.Context, name string, config container.Config, host container.HostConfig) (id string, err error) {
	if _, chosen := os.LookupEnv(reaperVariable); !chosen || !c.discovered {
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
