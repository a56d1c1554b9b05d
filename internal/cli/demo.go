package cli

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/run/demo"
)

const demoDescription = `Demo runs the checks against the reference receiver, which is a correct webhook
endpoint that is built into hookconform. It starts two copies on this machine,
with everything that the checks need, so there is nothing to set up.

A fault is a bug that can be planted in the reference receiver. Plant one with
--fault to see what a failure looks like. "hookconform run --help" explains the
verdicts and the exit codes.`

type demoFlags struct {
	providers []string
	receiver  demo.Options
	// endpoint holds the settings that every deployment gets.
	endpoint harness.Endpoint
	config   harness.Config
	output   runOutputFlags
}

func newDemoCommand() *cobra.Command {
	var f demoFlags
	cmd := &cobra.Command{
		Use:     "demo",
		Short:   "Try the checks on the built-in reference receiver",
		Long:    demoDescription,
		Example: "  hookconform demo\n  hookconform demo --fault check-then-insert\n  hookconform demo --provider stripe --queue 400ms",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.Var(namesValue{&f.providers}, "provider", "the providers to play, separated by commas (default: the first five of \"list providers\", or one that suits the fault)")
	flags.Var(namesValue{&f.receiver.Faults}, "fault", "plant these faults in the receiver (see \"list faults\")")
	flags.DurationVar(&f.receiver.QueueDelay, "queue", 0, "make the receiver answer first, and do its work this much later")
	flags.Var(namesValue{&f.endpoint.Only}, "only", "run only these groups or checks")
	flags.Var(namesValue{&f.endpoint.Skip}, "skip", "leave out these groups or checks")
	flags.Var(namesValue{&f.config.Features}, "features", "also run your own Gherkin scenarios from these folders")
	flags.BoolVar(&f.endpoint.RealTime, "real-time", false, "also run the checks that wait for minutes")
	flags.DurationVar(&f.endpoint.Settle, "settle", 5*time.Second, "the longest time to wait for the receiver's work to show")
	flags.DurationVar(&f.endpoint.TimingBudget, "timing-budget", 5*time.Second, "how long to measure response times for each provider")
	flags.Int64Var(&f.config.Seed, "seed", 0, "repeat the random choices of the run whose report shows this seed")
	f.output.register(cmd)
	f.output.narrow = func(e harness.Endpoint) map[string]string { return map[string]string{"provider": e.Provider} }
	completeFlag(cmd, "provider", completeProviders)
	completeFlag(cmd, "only", completeSelection)
	completeFlag(cmd, "skip", completeSelection)
	completeFlag(cmd, "fault", completeFaults)
	return cmd
}

func (f *demoFlags) run(cmd *cobra.Command) error {
	if f.receiver.QueueDelay < 0 {
		return errors.New("--queue cannot be negative")
	}
	deployments, err := demo.StartAll(f.providers, f.receiver)
	if err != nil {
		return err
	}
	defer deployments.Close()
	f.config.Endpoints = deployments.Endpoints(f.endpoint)
	return runAndReport(cmd, f.config, f.output)
}

func completeFaults(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
	for _, fault := range receiver.Faults() {
		names = append(names, fault.Name+"\t"+fault.Description)
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
