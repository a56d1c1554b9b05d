package launch

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/moby/moby/client"
)

// choice is an engine that the user has named.
type choice struct {
	// origin is where, as the subject of a sentence.
	origin  string
	options []client.Opt
}

// chosenEngine follows the docker command: DOCKER_HOST, then DOCKER_CONTEXT, then "docker context use". It is nil without any of them.
func chosenEngine() (*choice, error) {
	if os.Getenv(client.EnvOverrideHost) != "" {
		return &choice{client.EnvOverrideHost, []client.Opt{client.FromEnv}}, nil
	}
	home, _ := os.UserHomeDir() // without one, there is no configuration to find
	folder := cmp.Or(os.Getenv("DOCKER_CONFIG"), filepath.Join(home, ".docker"))
	var config struct{ CurrentContext string }
	_ = readJSON(filepath.Join(folder, "config.json"), &config) // the docker command also goes on without it
	name := cmp.Or(os.Getenv("DOCKER_CONTEXT"), config.CurrentContext, "default")
	if name == "default" {
		return nil, nil
	}

	origin, id := fmt.Sprintf("the Docker context %q", name), fmt.Sprintf("%x", sha256.Sum256([]byte(name)))
	var meta struct {
		Endpoints struct{ Docker struct{ Host string } }
	}
	err := readJSON(filepath.Join(folder, "contexts", "meta", id, "meta.json"), &meta)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf(`%s does not exist; "docker context ls" lists those that do`, origin)
	} else if err != nil {
		return nil, fmt.Errorf("%s cannot be read: %w", origin, err)
	}
	options := []client.Opt{client.WithHost(meta.Endpoints.Docker.Host)}
	keys := filepath.Join(folder, "contexts", "tls", id, "docker")
	if _, err := os.Stat(keys); err == nil {
		options = append(options, client.WithTLSClientConfig(filepath.Join(keys, "ca.pem"), filepath.Join(keys, "cert.pem"), filepath.Join(keys, "key.pem")))
	}
	return &choice{origin, options}, nil
}

func readJSON(path string, value any) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, value)
}
