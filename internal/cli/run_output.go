package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/results/reportfile"
	"github.com/hookconform/hookconform/internal/run/fleet"
	"github.com/hookconform/hookconform/report"
)

// runOutputFlags say how the result of a run is shown, saved and turned into an exit code.
type runOutputFlags struct {
	reports                          []string
	strict, allowIncomplete, verbose bool
	// configFile is the configuration that no report may replace, if there is one.
	configFile string
	// narrow returns the flags, by name, that confine a rerun to one endpoint.
	// They replace any that were given under the same names. It may be nil.
	narrow func(harness.Endpoint) map[string]string
}

func (o *runOutputFlags) register(cmd *cobra.Command) {
	o.define(cmd.Flags())
	completeFlag(cmd, "report", completeReports)
}

func (o *runOutputFlags) define(flags *pflag.FlagSet) {
	flags.StringArrayVar(&o.reports, "report", nil, reportFlagHelp())
	flags.BoolVar(&o.strict, "strict", false, "also exit with 1 when an advisory (\"should\") check fails")
	flags.BoolVar(&o.allowIncomplete, "allow-incomplete", false, "exit with 0 even if a required (\"must\") check could not be decided, as long as every endpoint was tested to the end")
	flags.BoolVarP(&o.verbose, "verbose", "v", false, "show every check, and the requests and answers of those that failed")
}

// override lets each flag that was given replace its twin in the file.
func (o *runOutputFlags) override(config *harness.Config, flags *pflag.FlagSet) {
	overrideIfGiven(flags, "report", &config.Reports, slices.DeleteFunc(slices.Clone(o.reports), func(spec string) bool { return spec == "" }))
	overrideIfGiven(flags, "strict", &config.Strict, o.strict)
	overrideIfGiven(flags, "allow-incomplete", &config.AllowIncomplete, o.allowIncomplete)
	overrideIfGiven(flags, "verbose", &config.Verbose, o.verbose)
}

func overrideIfGiven[T any](flags *pflag.FlagSet, name string, setting *T, value T) {
	if flags.Changed(name) {
		*setting = value
	}
}

// runAndReport runs the suite with progress on standard error, and writes the reports.
// Its error carries the exit code.
func runAndReport(cmd *cobra.Command, config harness.Config, output runOutputFlags) error {
	output.override(&config, cmd.Flags())
	files, err := reportfile.Parse(config.Reports, flagWording)
	if err != nil {
		return err
	}
	if err := files.SpareRun(config, output.configFile); err != nil {
		return err
	}

	progress := newProgressDisplay(cmd.ErrOrStderr())
	stopWatching := context.AfterFunc(cmd.Context(), progress.interrupted)
	result, err := fleet.Run(cmd.Context(), config, fleet.Options{Progress: progress.show, Rerun: rerunner(cmd, output.narrow), Wording: flagWording})
	stopWatching()
	progress.close()
	if err != nil {
		return err
	}

	// The files come first: a closed pipe on standard output ends the program.
	saveErr := files.Write(result, cmd.OutOrStdout())
	screen := textStream(cmd, files)
	options := terminalOptions(screen)
	options.Verbose = config.Verbose
	// A run may have been interrupted by the closing of the very terminal that this writes to.
	if err := result.WriteTerminal(screen, options); saveErr != nil || err != nil && !result.Interrupted {
		return cmp.Or(saveErr, err)
	}
	return runOutcome(result, files)
}

// runOutcome returns the error that gives the run's exit code, with a cause where the report alone would puzzle.
func runOutcome(result *report.Report, files reportfile.Set) error {
	code := result.ExitCode(*result.ExitPolicy)
	switch {
	case code == report.ExitOK:
		return nil
	case result.Interrupted:
		return exitError{code: code, cause: interruptionAdvice(files)}
	case code == report.ExitUsage && len(result.Endpoints) == 1 && result.Endpoints[0].Scope.Launched:
		return fmt.Errorf("the endpoint could not be launched: %s", result.Endpoints[0].Problem)
	case code == report.ExitUsage && len(result.Endpoints) == 1:
		return fmt.Errorf("no endpoint could be reached: %s", result.Endpoints[0].Problem)
	case code == report.ExitUsage:
		return errors.New("no endpoint could be reached")
	case code == report.ExitIncomplete && result.ExitPolicy.AllowIncomplete:
		return exitError{code: code, cause: errors.New("--allow-incomplete does not excuse an endpoint that could not be tested to the end, or a run that decided nothing")}
	}
	return exitError{code: code}
}

func interruptionAdvice(files reportfile.Set) error {
	if path := files.Resumable(); path != "" {
		return fmt.Errorf("interrupted; to go on from here, run again with --resume %s", shellQuote(path))
	}
	return errors.New("interrupted")
}
