package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/results/reportfile"
	"github.com/hookconform/hookconform/internal/results/reportset"
	"github.com/hookconform/hookconform/report"
)

const reportMergeDescription = `"hookconform run --shard" tests one part of a file's endpoints, called a shard,
so that several machines can share the work. Merge joins the JSON reports of the
shards into one. Give it each shard exactly once.

The exit code is 0 whatever the verdict is, unless you give --exit-code.
"hookconform run --help" explains the verdicts and the exit codes.`

func newReportMergeCommand() *cobra.Command {
	var specs []string
	var policy report.ExitPolicy
	var judge bool
	command := &cobra.Command{
		Use:     "merge SHARD.json...",
		Short:   "Join the shards of a run into one report",
		Long:    reportMergeDescription,
		Example: "  hookconform report merge shard-*.json --report json=fleet.json --report html=fleet.html",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("report merge needs the JSON report of every shard")
			}
			parts, wanted, err := loadReportParts(args, specs)
			if err != nil {
				return err
			}
			merged, err := reportset.Merge(parts)
			if errors.Is(err, reportset.ErrNotAShard) {
				return fmt.Errorf("%w: it was not made with run --shard", err)
			}
			if err != nil {
				return err
			}
			if judge = judge || policy != (report.ExitPolicy{}); judge {
				merged.ExitPolicy = &policy
			}
			text := textStream(cmd, wanted)
			if err := errors.Join(wanted.Write(merged, cmd.OutOrStdout()), merged.WriteTerminal(text, terminalOptions(text))); err != nil {
				return err
			}
			if code := merged.ExitCode(policy); code != report.ExitOK && judge {
				return exitError{code: code}
			}
			return nil
		},
	}
	flags := command.Flags()
	flags.StringArrayVar(&specs, "report", nil, reportFlagHelp())
	flags.BoolVar(&judge, "exit-code", false, "exit as a single run of all the endpoints would have")
	flags.BoolVar(&policy.Strict, "strict", false, "like --exit-code, but also exit with 1 when an advisory (\"should\") check failed")
	flags.BoolVar(&policy.AllowIncomplete, "allow-incomplete", false, "like --exit-code, but exit with 0 even if a required (\"must\") check could not be decided")
	return command
}

// loadReportParts reads saved reports, and makes sure that no output would replace one.
func loadReportParts(paths, specs []string) ([]reportset.Part, reportfile.Set, error) {
	wanted, err := reportfile.Parse(specs, flagWording)
	if err != nil {
		return nil, reportfile.Set{}, err
	}
	parts := make([]reportset.Part, len(paths))
	for i, path := range paths {
		parts[i].Name = path
		if parts[i].Report, err = report.Load(path); err != nil {
			return nil, reportfile.Set{}, err
		}
		if err := wanted.SpareReport(path); err != nil {
			return nil, reportfile.Set{}, err
		}
	}
	return parts, wanted, nil
}
