package launch

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/api/pkg/stdcopy"
	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/api/types/mount"
	"github.com/moby/moby/api/types/network"
	"github.com/moby/moby/client"

	"github.com/hookconform/hookconform/harness"
)

const (
	defaultContainerPort = 8080
	// ownerLabel marks all that is made on the engine with the harness's process id.
	ownerLabel = "hookconform.pid"
	hostName   = "host.docker.internal"
)

// containers runs each replica as a container, on a network and with a volume of their own.
type containers struct {
	*connection
	config harness.Launch
	engine client.APIClient
	// name is that of the network, the volume and a built image.
	name  string
	image string
	// gateway is this machine's address on the network. It is empty if the engine is rootless or runs in a virtual machine.
	gateway string
	// ids holds the container of each host port. A restart keeps it, and so its files.
	ids      map[int]string
	cleanups []func(context.Context) error
}

func containerPort(config harness.Launch) int {
	return cmp.Or(config.Port, defaultContainerPort)
}

func newContainers(ctx context.Context, config harness.Launch, discover discoverer) (*containers, error) {
	connected, err := connect(ctx, discover)
	if err != nil {
		return nil, err
	}
	c := &containers{
		connection: connected, config: config, engine: connected.provider.Client(),
		name: "hookconform-" + strings.ToLower(rand.Text()[:12]), ids: map[int]string{},
	}
	if config.Image != "" {
		err = c.pullImage(ctx)
	} else {
		err = c.buildImage(ctx)
	}
	steady, cancel := uninterrupted(ctx)
	defer cancel()
	if err == nil {
		err = errors.Join(c.createNetwork(steady), c.createVolume(steady))
	}
	if err != nil {
		return nil, errors.Join(err, c.close(steady))
	}
	return c, nil
}

// uninterrupted is for calls that create something: the engine
// finishes an abandoned one, perhaps after the clean-up has run.
func uninterrupted(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
}

func (*containers) labels() map[string]string {
	return map[string]string{ownerLabel: strconv.Itoa(os.Getpid())}
}

func (c *containers) createNetwork(ctx context.Context) error {
	if _, err := c.engine.NetworkCreate(ctx, c.name, client.NetworkCreateOptions{Labels: c.labels()}); err != nil {
		return fmt.Errorf("cannot create a Docker network: %w", err)
	}
	c.onClose(func(ctx context.Context) error {
		_, err := c.engine.NetworkRemove(ctx, c.name, client.NetworkRemoveOptions{})
		return err
	})
	inspected, err := c.engine.NetworkInspect(ctx, c.name, client.NetworkInspectOptions{})
	if err != nil {
		return fmt.Errorf("cannot inspect the Docker network: %w", err)
	}
	for _, subnet := range inspected.Network.IPAM.Config {
		if !c.rootless && subnet.Gateway.Is4() && isOwnAddress(subnet.Gateway) {
			c.gateway = subnet.Gateway.String()
		}
	}
	return nil
}

func isOwnAddress(address netip.Addr) bool {
	own, _ := net.InterfaceAddrs() // without a list, none is ours
	return slices.ContainsFunc(own, func(a net.Addr) bool { return strings.HasPrefix(a.String(), address.String()+"/") })
}

func (c *containers) createVolume(ctx context.Context) error {
	if c.config.Volume == "" {
		return nil
	}
	if _, err := c.engine.VolumeCreate(ctx, client.VolumeCreateOptions{Name: c.name, Labels: c.labels()}); err != nil {
		return fmt.Errorf("cannot create a Docker volume: %w", err)
	}
	c.onClose(func(ctx context.Context) error {
		_, err := c.engine.VolumeRemove(ctx, c.name, client.VolumeRemoveOptions{Force: true})
		return err
	})
	return nil
}

func (c *containers) host(listen string) (address, name string, err error) {
	// Off Linux even a rootless engine is in a virtual machine, which forwards the name to our loopback.
	if !c.rootless || runtime.GOOS != "linux" {
		return cmp.Or(listen, net.JoinHostPort(cmp.Or(c.gateway, loopback), "0")), hostName, nil
	}
	given, err := netip.ParseAddrPort(listen)
	if err != nil || given.Addr().IsLoopback() || given.Addr().IsUnspecified() {
		return "", "", errors.New("a rootless Docker engine's containers reach neither this machine's loopback nor " + hostName +
			": set effects.downstream.listen to one of this machine's private addresses, with a port or 0")
	}
	return listen, given.Addr().String(), nil
}

func (c *containers) variables(int) map[string]string {
	variables := map[string]string{"PORT": strconv.Itoa(containerPort(c.config))}
	if c.config.Volume != "" {
		variables[dataVariable] = c.config.Volume
	}
	return variables
}

func (c *containers) start(ctx context.Context, port int, settings settings, stdout, stderr io.Writer) (instance, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	ctx, cancel := uninterrupted(ctx)
	defer cancel()
	if c.ids[port] == "" {
		if err := c.create(ctx, port, settings); err != nil {
			return nil, err
		}
	}
	id := c.ids[port]
	// Attaching before each start yields every line exactly once, which reading the log does not.
	attached, err := c.engine.ContainerAttach(ctx, id, client.ContainerAttachOptions{Stream: true, Stdout: true, Stderr: true})
	if err != nil {
		return nil, err
	}
	if _, err := c.engine.ContainerStart(ctx, id, client.ContainerStartOptions{}); err != nil {
		attached.Close()
		return nil, err
	}
	running := &runningContainer{engine: c.engine, id: id, ended: make(chan struct{})}
	go running.follow(attached, stdout, stderr)
	return running, nil
}

func (c *containers) create(ctx context.Context, hostPort int, settings settings) error {
	port, err := network.ParsePort(strconv.Itoa(containerPort(c.config)) + "/tcp")
	if err != nil {
		return fmt.Errorf("launch.port: %w", err)
	}
	name := fmt.Sprintf("%s-%d", c.name, hostPort)
	c.onClose(func(ctx context.Context) error {
		_, err := c.engine.ContainerRemove(ctx, name, client.ContainerRemoveOptions{Force: true, RemoveVolumes: true})
		return err
	})
	config := container.Config{Image: c.image, Cmd: settings.args, Labels: c.labels(), ExposedPorts: network.PortSet{port: {}}}
	for variable, value := range settings.env {
		config.Env = append(config.Env, variable+"="+value)
	}
	host := container.HostConfig{
		NetworkMode:  container.NetworkMode(c.name),
		PortBindings: network.PortMap{port: {{HostIP: netip.MustParseAddr(loopback), HostPort: strconv.Itoa(hostPort)}}},
	}
	if c.gateway != "" { // in a virtual machine, the engine provides the name
		host.ExtraHosts = []string{hostName + ":" + c.gateway}
	}
	if c.config.Volume != "" {
		host.Mounts = []mount.Mount{{Type: mount.TypeVolume, Source: c.name, Target: c.config.Volume}}
	}
	c.ids[hostPort], err = c.createContainer(ctx, name, config, host)
	return err
}

func (c *containers) onClose(cleanup func(context.Context) error) {
	c.cleanups = append(c.cleanups, cleanup)
}

func (c *containers) close(ctx context.Context) error {
	var errs []error
	for _, cleanup := range slices.Backward(c.cleanups) {
		if err := cleanup(ctx); err != nil && !errdefs.IsNotFound(err) {
			errs = append(errs, fmt.Errorf("cannot remove all of %s from Docker: %w", c.name, err))
		}
	}
	c.cleanups = nil
	return errors.Join(append(errs, c.provider.Close())...)
}

type runningContainer struct {
	engine client.APIClient
	id     string
	ended  chan struct{}
	ending string
}

func (r *runningContainer) follow(attached client.ContainerAttachResult, stdout, stderr io.Writer) {
	defer close(r.ended)
	_, _ = stdcopy.StdCopy(stdout, stderr, attached.Reader) // ends with the container or the engine, as the wait tells
	attached.Close()
	wait := r.engine.ContainerWait(context.Background(), r.id, client.ContainerWaitOptions{Condition: container.WaitConditionNotRunning})
	select {
	case result := <-wait.Result:
		r.ending = fmt.Sprintf("exited with status %d", result.StatusCode)
	case err := <-wait.Error:
		r.ending = fmt.Sprintf("was lost (%v)", err)
	}
}

func (r *runningContainer) Ended() <-chan struct{} { return r.ended }

func (r *runningContainer) Ending() string { return r.ending }

func (r *runningContainer) kill(ctx context.Context) error {
	ctx, cancel := uninterrupted(ctx)
	defer cancel()
	_, err := r.engine.ContainerKill(ctx, r.id, client.ContainerKillOptions{Signal: "SIGKILL"})
	// A conflict means that it had already stopped.
	if err != nil && !errdefs.IsConflict(err) && !errdefs.IsNotFound(err) {
		return err
	}
	select {
	case <-r.ended:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
