package cli

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/internal/support/printable"
)

const providersDescription = `These are the providers that hookconform can play. WINDOW is how old a signed
timestamp may be before a delivery is to be refused. RETRIES is how many times
the provider tries again after a failed delivery. OPTIONS are the names that
--provider-options takes.`

const faultsDescription = `A fault is a bug that "hookconform demo --fault" can plant in the reference
receiver, which is the built-in webhook endpoint. CAUGHT BY is the id of the
check that fails because of it.`

const defectsDescription = `A defect is something that makes a delivery invalid, such as a signature by the
wrong key. "hookconform send --defect" sends a delivery that has one.`

// listing is a table whose first row is its heading.
type listing [][]string

func newListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List the providers, checks, faults or defects"}
	var subject checkSubject
	checks := newListingCommand("checks", "List the checks, with a provider's levels if one is given", checkTerms, subject.listChecks)
	subject.register(checks)
	cmd.AddCommand(
		newListingCommand("providers", "List the built-in providers", providersDescription, listProviders),
		checks,
		newListingCommand("faults", `List the reference receiver's faults, for "demo --fault"`, faultsDescription, listFaults),
		newListingCommand("defects", `List what can be wrong with a delivery, for "send --defect"`, defectsDescription, listDefects),
	)
	return cmd
}

func newListingCommand(name, short, long string, list func() (listing, error)) *cobra.Command {
	var namesOnly bool
	cmd := &cobra.Command{
		Use:               name,
		Short:             short,
		Long:              long,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			rows, err := list()
			if err != nil {
				return err
			}
			if namesOnly {
				rows = rows.names()
			}
			return rows.write(cmd.OutOrStdout())
		},
	}
	cmd.Flags().BoolVarP(&namesOnly, "quiet", "q", false, "print only the names, one on each line")
	return cmd
}

func (l listing) names() listing {
	var names listing
	for _, row := range l[1:] {
		names = append(names, row[:1])
	}
	return names
}

func (l listing) write(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, row := range l {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = printable.Line(cell)
		}
		fmt.Fprintln(table, strings.TrimRight(strings.Join(cells, "\t"), "\t"))
	}
	return table.Flush()
}

func listProviders() (listing, error) {
	rows := listing{{"NAME", "PROVIDER", "SIGNATURE HEADER", "WINDOW", "RETRIES", "OPTIONS"}}
	// Loading is the larger part of this command's time, so it is spread over the cores.
	providers := make([]*profile.Profile, len(profile.Names()))
	var loading errgroup.Group
	loading.SetLimit(runtime.GOMAXPROCS(0))
	for i, name := range profile.Names() {
		loading.Go(func() (err error) {
			providers[i], err = profile.Load(name, nil)
			return err
		})
	}
	if err := loading.Wait(); err != nil {
		return nil, err
	}
	for _, provider := range providers {
		window := "none"
		if provider.Timestamp != nil {
			window = fmt.Sprintf("%.0f s", provider.Timestamp.Tolerance.Seconds())
		}
		rows = append(rows, []string{
			provider.Name, provider.Title, provider.Signature.Header, window,
			fmt.Sprint(len(provider.Retry.Waits)), strings.Join(provider.OptionNames(), ", "),
		})
	}
	return rows, nil
}

func listFaults() (listing, error) {
	rows := listing{{"NAME", "CAUGHT BY", "DESCRIPTION"}}
	for _, fault := range receiver.Faults() {
		rows = append(rows, []string{fault.Name, fault.Check, fault.Description})
	}
	return rows, nil
}

func listDefects() (listing, error) {
	rows := listing{{"NAME", "DESCRIPTION"}}
	for _, defect := range variation.Defects() {
		rows = append(rows, []string{defect.Name, defect.Description})
	}
	return rows, nil
}

// checkSubject is the flags that say whose checks are listed or explained.
type checkSubject struct {
	provider string
	features []string
}

func (s *checkSubject) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&s.provider, "provider", "", "show the levels for the provider with this `NAME` or profile path")
	cmd.Flags().StringArrayVar(&s.features, "features", nil, "include your own Gherkin scenarios from this `DIR` (repeatable)")
	completeFlag(cmd, "provider", completeProviders)
}

// load returns the suite, and the provider or nil.
func (s *checkSubject) load() (*suite.Suite, *profile.Profile, error) {
	checks, err := suite.Load(s.features...)
	if err != nil || s.provider == "" {
		return checks, nil, err
	}
	provider, err := profile.Load(s.provider, nil)
	return checks, provider, err
}

func (s *checkSubject) listChecks() (listing, error) {
	checks, provider, err := s.load()
	if err != nil {
		return nil, err
	}
	rows := listing{{"ID", "LEVEL", "KIND", "TITLE"}}
	for _, check := range checks.Checks {
		rows = append(rows, []string{check.ID, checkLevel(check, provider), checkKind(check), check.Title})
	}
	return rows, nil
}

func checkLevel(check suite.Check, provider *profile.Profile) string {
	if provider == nil {
		return string(check.Level)
	}
	if level, applies := check.LevelFor(provider); applies {
		return string(level)
	}
	return "n/a"
}

func checkKind(check suite.Check) string {
	if check.Extended {
		return "extended"
	}
	return "core"
}
