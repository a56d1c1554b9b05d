package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/run/fleet"
	"github.com/hookconform/hookconform/internal/run/runconfig"
)

type runFlags struct {
	configFile string
	names      []string
	// whole holds the flags that apply to the run and not to one endpoint.
	whole    harness.Config
	endpoint endpointFlags
	output   runOutputFlags
}

func newRunCommand() *cobra.Command {
	flags := &runFlags{}
	cmd := &cobra.Command{
		Use:                   "run (--provider NAME --url URL | --config FILE) [flags]",
		Short:                 "Test your endpoints",
		Long:                  runDescription,
		Example:               runExamples,
		DisableFlagsInUseLine: true,
		ValidArgsFunction:     cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				// The argument is not quoted: it may be a URL with a password.
				return errors.New("run takes only flags: give a file with --config and an address with --url, and quote a value that holds spaces")
			}
			config, err := flags.config(cmd.Flags())
			if err != nil {
				return err
			}
			flags.output.configFile = flags.configFile
			return flags.endpoint.explain(runAndReport(cmd, config, flags.output))
		},
	}
	flags.register(cmd)
	return cmd
}

func (f *runFlags) register(cmd *cobra.Command) {
	basic := f.endpoint.basicGroups()
	checks := basic[len(basic)-1].flags
	checks.StringArrayVar(&f.whole.Features, "features", nil, "also run your own Gherkin scenarios from this `DIR` (repeatable)")
	checks.Int64Var(&f.whole.Seed, "seed", 0, "repeat the random choices of the run whose report shows seed `N`")

	output := newFlagGroup("Output")
	f.output.define(output.flags)

	file := newFlagGroup("Configuration file, for one endpoint or many")
	file.flags.StringVarP(&f.configFile, "config", "c", "", "the configuration `FILE`")
	file.flags.StringArrayVar(&f.names, "endpoint", nil, "test only the endpoint with this `NAME` (repeatable)")
	file.flags.IntVar(&f.whole.Concurrency, "concurrency", 0, fmt.Sprintf("test `N` endpoints at once (default %d)", fleet.DefaultConcurrency))
	file.flags.StringVar(&f.whole.Shard, "shard", "", "test only part `I/N` of the endpoints; 2/5 is the second of five parts")
	file.flags.StringVar(&f.whole.Resume, "resume", "", "do not test again the endpoints that this JSON report `FILE` has finished, if it exists")

	addFlagGroups(cmd, slices.Concat(basic, []flagGroup{output, file}, f.endpoint.furtherGroups())...)
	completeFlag(cmd, "provider", completeProviders)
	completeFlag(cmd, "only", completeSelection)
	completeFlag(cmd, "skip", completeSelection)
	completeFlag(cmd, "report", completeReports)
}

// config is the file's configuration, if there is a file, with the flags laid over it.
func (f *runFlags) config(flags *pflag.FlagSet) (harness.Config, error) {
	if err := f.endpoint.validate(); err != nil {
		return harness.Config{}, err
	}
	config, err := f.load(flags)
	if err != nil {
		return harness.Config{}, err
	}
	for _, name := range []string{"url", "name"} {
		if flags.Changed(name) && len(config.Endpoints) > 1 {
			return harness.Config{}, fmt.Errorf("--%s would apply to %d endpoints; choose one with --endpoint", name, len(config.Endpoints))
		}
	}
	for i := range config.Endpoints {
		f.endpoint.override(&config.Endpoints[i])
	}
	if len(config.Endpoints) == 1 && f.configFile == "" {
		runconfig.UseRotationVariables(&config.Endpoints[0])
	}
	overrideIfGiven(flags, "seed", &config.Seed, f.whole.Seed)
	overrideIfGiven(flags, "features", &config.Features, f.whole.Features)
	overrideIfGiven(flags, "concurrency", &config.Concurrency, f.whole.Concurrency)
	overrideIfGiven(flags, "shard", &config.Shard, f.whole.Shard)
	overrideIfGiven(flags, "resume", &config.Resume, f.whole.Resume)
	return config, nil
}

func (f *runFlags) load(flags *pflag.FlagSet) (harness.Config, error) {
	if f.configFile == "" && (flags.Changed("provider") || flags.Changed("url")) {
		if len(f.names) > 0 {
			return harness.Config{}, errors.New("--endpoint chooses from a configuration file; give one with --config, or use --name to name this endpoint")
		}
		return harness.Config{Endpoints: make([]harness.Endpoint, 1)}, nil
	}
	if f.configFile == "" {
		if _, err := os.Stat(runconfig.DefaultFile); err != nil {
			return harness.Config{}, errors.New(`nothing to test: give --provider and --url, or --config, or write a file with "hookconform init"`)
		}
		f.configFile = runconfig.DefaultFile
	}
	config, err := harness.Load(f.configFile)
	if err != nil {
		return harness.Config{}, err
	}
	f.output.narrow = narrowToEndpoint(config, flags)
	config.Endpoints, err = runconfig.Choose(f.configFile, config.Endpoints, f.names)
	return config, err
}

// narrowToEndpoint gives a rerun the flags that pick one endpoint of the file, and that cancel what the file says about the whole run.
func narrowToEndpoint(file harness.Config, flags *pflag.FlagSet) func(harness.Endpoint) map[string]string {
	return func(endpoint harness.Endpoint) map[string]string {
		narrowing := map[string]string{}
		// With --name, the file knows the endpoint by the name in the --endpoint that was given.
		if len(file.Endpoints) > 1 && !flags.Changed("name") {
			narrowing["endpoint"] = endpoint.Name
		}
		for name, cancel := range map[string]bool{
			"report": len(file.Reports) > 0, "shard": file.Shard != "", "resume": file.Resume != "", "skip": flags.Changed("skip"),
		} {
			if cancel {
				narrowing[name] = ""
			}
		}
		return narrowing
	}
}
