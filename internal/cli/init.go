package cli

import (
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/run/runconfig"
	"github.com/hookconform/hookconform/internal/support/atomicfile"
)

//go:embed init.yaml
var starterConfig string

const initDescription = `Init writes a configuration file for "hookconform run". Comments in the file
explain the settings that most endpoints need.`

type initFlags struct {
	provider, url, out string
	force              bool
}

func newInitCommand() *cobra.Command {
	var flags initFlags
	cmd := &cobra.Command{
		Use:               "init",
		Short:             "Write a configuration file to start from",
		Long:              initDescription,
		Example:           "  hookconform init --provider stripe --url http://localhost:3000/webhooks/stripe",
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return flags.write(cmd.OutOrStdout()) },
	}
	cmd.Flags().StringVar(&flags.provider, "provider", "trevex", "the provider's `NAME`, or a profile's path")
	cmd.Flags().StringVar(&flags.url, "url", "http://localhost:8080/webhook", "the `URL` that receives the webhooks")
	cmd.Flags().StringVar(&flags.out, "out", runconfig.DefaultFile, "the `FILE` to write, or - for standard output")
	cmd.Flags().BoolVar(&flags.force, "force", false, "replace the file if it exists")
	completeFlag(cmd, "provider", completeProviders)
	return cmd
}

func (f initFlags) write(stdout io.Writer) error {
	text, err := f.text()
	if err != nil {
		return err
	}
	writeText := func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
	if f.out == "-" {
		return writeText(stdout)
	}
	if _, err := os.Lstat(f.out); err == nil && !f.force {
		return fmt.Errorf("%s already exists; replace it with --force, or choose another file with --out", f.out)
	}
	if err := atomicfile.Write(f.out, 0o644, writeText); err != nil {
		return err
	}
	run := "hookconform run"
	if f.out != runconfig.DefaultFile {
		run += " --config " + shellQuote(f.out)
	}
	_, err = fmt.Fprintf(stdout, "Wrote %s. Fill in its url and effects settings, put the signing secret in %s, and then run:\n\n  %s\n", f.out, harness.SecretVariable, run)
	return err
}

func (f initFlags) text() (string, error) {
	provider, err := profile.Load(f.provider, nil)
	if err != nil {
		return "", err
	}
	trial := harness.Endpoint{Provider: f.provider, URL: f.url, Secret: provider.NewSecret()}
	if setting, ok := errors.AsType[*harness.SettingError](trial.Resolve()); ok {
		return "", fmt.Errorf("--%s %s", setting.Key, setting.Cause)
	}
	written := provider.Name
	if profile.IsPath(f.provider) {
		written = strconv.Quote(pathFromFolder(filepath.Dir(f.out), f.provider))
	}
	return strings.NewReplacer(
		"$PROVIDER", written,
		"$URL", strconv.Quote(f.url),
		"$EVENT", strconv.Quote(provider.EventTypes()[0]),
	).Replace(starterConfig), nil
}

// pathFromFolder rewrites a path as a file in dir must give it.
func pathFromFolder(dir, path string) string {
	dir, dirErr := filepath.Abs(dir)
	absolute, pathErr := filepath.Abs(path)
	relative, err := filepath.Rel(dir, absolute)
	if errors.Join(dirErr, pathErr, err) != nil {
		return path
	}
	return "./" + filepath.ToSlash(relative)
}
