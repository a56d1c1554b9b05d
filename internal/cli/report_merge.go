package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/results/reportfile"
	"github.com/hookconform/hookconform/internal/results/reportset"
	"github.com/hookconform/hookconform/report"
)

func newReportMergeCommand() *cobra.Command {
	var specs []string
	var policy report.ExitPolicy
	var judge bool
	command := &cobra.Command{
		Use:   "merge SHARD.json...",
		Short: "Join the shards of a run into one report",
		Long: "Join the reports of run --shard into one. Every shard must be there, once.\n" +
			"The exit code is 0 whatever the verdict, unless --exit-code is given.",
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
			text := textStream(cmd, wanted)
			if err := errors.Join(wanted.Write(merged, cmd.OutOrStdout()), merged.WriteTerminal(text, terminalOptions(text))); err != nil {
				return err
			}
			if code := merged.ExitCode(policy); code != report.ExitOK && (judge || policy != report.ExitPolicy{}) {
				return exitError{code: code}
			}
			return nil
		},
	}
	flags := command.Flags()
	flags.StringArrayVar(&specs, "report", nil,
		"write `FORMAT=PATH`; repeatable; - is standard output; the formats are "+strings.Join(report.Formats(), ", "))
	flags.BoolVar(&judge, "exit-code", false, "exit as one run of the whole fleet would have")
	flags.BoolVar(&policy.Strict, "strict", false, "like --exit-code, and a failed should fails too")
	flags.BoolVar(&policy.AllowIncomplete, "allow-incomplete", false, "like --exit-code, but an inconclusive must does not fail")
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
