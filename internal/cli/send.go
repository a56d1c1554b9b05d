package cli

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/run/fleet"
	"github.com/hookconform/hookconform/internal/run/send"
	"github.com/hookconform/hookconform/internal/support/textfile"
)

const sendDescription = `Send delivers one event or many as the provider would, and shows what came back.
It can also give the delivery a defect, which is something that makes it
invalid, such as a signature by the wrong key. Send judges nothing: use
"hookconform run" for that.

Put the signing secret in the variable HOOKCONFORM_SECRET. Your endpoint will
process a genuine event, so use a staging deployment.

An event is acknowledged when the endpoint answers with a status that the
provider takes for success. The exit code is one of these:

  0  Every event was acknowledged.
  1  An event was not acknowledged, whether or not it had a defect.
  2  The command line was wrong, or the endpoint could not be reached.
  3  The sending was interrupted.`

const sendExamples = `  hookconform send --provider trevex --url http://localhost:8080/webhook
  hookconform send --provider stripe --event invoice.paid --dry-run
  hookconform send --provider kyve --url http://localhost:8080/webhook --defect wrong-key
  hookconform send --provider truv --url http://localhost:8080/webhook \
    --count 10000 --concurrency 16`

type sendFlags struct {
	endpoint endpointFlags
	request  send.Request
	bodyFile string

	count, concurrency int
	retry, dryRun      bool
	timeScale          float64
}

func newSendCommand() *cobra.Command {
	flags := &sendFlags{}
	cmd := &cobra.Command{
		Use:                   "send --provider NAME (--url URL | --dry-run) [flags]",
		Short:                 "Send one event or many, genuine or with a named defect",
		Long:                  sendDescription,
		Example:               sendExamples,
		DisableFlagsInUseLine: true,
		ValidArgsFunction:     cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				// The argument is not quoted: it may be a URL with a password.
				return errors.New("send takes only flags: give an address with --url and a file with --body")
			}
			return flags.endpoint.explain(sendExit(flags.run(cmd)))
		},
	}
	flags.register(cmd)
	return cmd
}

func (f *sendFlags) register(cmd *cobra.Command) {
	endpoint := f.endpoint.group("Endpoint",
		settingFlag{"provider", "the provider's `NAME` (see \"list providers\"), or the path of a profile that describes your own"},
		settingFlag{"url", "the `URL` to send to"},
		settingFlag{"provider_options", "an option of the provider, as `NAME=VALUE`"},
		settingFlag{"secret_env", "the `VARIABLE` that holds the signing secret (default " + harness.SecretVariable + ")"},
		settingFlag{"secret_file", "the `FILE` that holds the signing secret"},
	)

	event := f.endpoint.group("Event", settingFlag{"payloads", "fill in your own payload template, given as `TYPE=FILE`"})
	event.flags.StringVar(&f.request.Event.Type, "event", "", "the event's `TYPE` (default: the provider's main one)")
	event.flags.StringVar(&f.request.Event.ID, "event-id", "", "the event's `ID` (default: a new one)")
	event.flags.StringVar(&f.request.Event.Resource, "resource", "", "the `ID` of what the event is about (default: a new one)")
	event.flags.StringVar(&f.request.Event.State, "state", "", "the resource's `STATUS`, where the payload has one")
	event.flags.StringVar(&f.bodyFile, "body", "", "sign and send this `FILE` as it is; - is standard input")
	event.flags.StringVar(&f.request.Defect, "defect", "", "give the delivery the defect with this `NAME` (see \"list defects\")")

	sending := newFlagGroup("Sending")
	sending.flags.BoolVar(&f.dryRun, "dry-run", false, "print the request and send nothing")
	sending.flags.BoolVar(&f.retry, "retry", false, "try again on the provider's schedule until acknowledged")
	sending.flags.Float64Var(&f.timeScale, "time-scale", 1, "with --retry, divide each wait by `N`")
	sending.flags.IntVar(&f.count, "count", 1, "send `N` events, and report the rate and latency")
	sending.flags.IntVar(&f.concurrency, "concurrency", 1, "with --count, send `N` events at once")

	connection := f.endpoint.group("Connection",
		settingFlag{"rate", fmt.Sprintf("at most `N` events a second (default %d, and no limit if the host is this machine)", fleet.DefaultRate)},
		settingFlag{"headers_env", "a header that the endpoint requires, as `NAME=VARIABLE`"},
		settingFlag{"tls.ca", "trust the authorities in this PEM `FILE`"},
		settingFlag{"tls.client_cert", "the `FILE` of the client certificate that the endpoint requires"},
		settingFlag{"tls.client_key", "the `FILE` of that certificate's key"},
		settingFlag{"redirect_hosts", "other `HOSTS` that a followed redirect may lead to"},
	)

	addFlagGroups(cmd, endpoint, event, sending, connection)
	completeFlag(cmd, "provider", completeProviders)
	completeFlag(cmd, "defect", completeDefects)
}

func completeDefects(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	var names []string
	for _, defect := range variation.Defects() {
		names = append(names, cobra.CompletionWithDesc(defect.Name, defect.Description))
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

// validate refuses every flag that would be silently without effect.
func (f *sendFlags) validate(flags *pflag.FlagSet) error {
	for _, pair := range [][2]string{
		{"retry", "count"}, {"retry", "defect"}, {"dry-run", "count"}, {"dry-run", "retry"},
		{"body", "payloads"}, {"body", "resource"}, {"body", "state"},
	} {
		if flags.Changed(pair[0]) && flags.Changed(pair[1]) {
			return fmt.Errorf("--%s and --%s cannot be used together", pair[0], pair[1])
		}
	}
	switch {
	case f.endpoint.given.URL == "" && !f.dryRun:
		return errors.New("--url is missing: give the endpoint's address, or --dry-run to print the request")
	case flags.Changed("time-scale") && !f.retry:
		return errors.New("--time-scale needs --retry")
	case flags.Changed("concurrency") && !flags.Changed("count"):
		return errors.New("--concurrency needs --count")
	case f.count < 1:
		return errors.New("--count must be at least 1")
	case f.concurrency < 1 || f.concurrency > send.MaxConcurrency:
		return fmt.Errorf("--concurrency must be from 1 to %d", send.MaxConcurrency)
	case f.timeScale < 1 || math.IsNaN(f.timeScale):
		return errors.New("--time-scale must be at least 1")
	case flags.Changed("rate") && f.endpoint.given.Rate == 0:
		return errors.New("--rate must be more than zero")
	}
	return nil
}

func (f *sendFlags) run(cmd *cobra.Command) error {
	if err := f.validate(cmd.Flags()); err != nil {
		return err
	}
	f.endpoint.override(&f.request.Endpoint)
	if f.bodyFile != "" {
		f.request.Body = func() ([]byte, error) {
			body, err := readSendBody(f.bodyFile, cmd.InOrStdin())
			if err != nil {
				return nil, fmt.Errorf("--body: %w", err)
			}
			return body, nil
		}
	}
	job, err := send.Prepare(cmd.Context(), f.request)
	if err != nil {
		return err
	}
	defer job.Close()
	printer := sendPrinter{job, cmd.OutOrStdout(), cmd.ErrOrStderr()}
	switch {
	case f.dryRun:
		return printer.preview()
	case f.retry:
		return job.WithRetries(cmd.Context(), f.timeScale, printer)
	case cmd.Flags().Changed("count"):
		return printer.many(cmd.Context(), f.count, f.concurrency)
	}
	return job.Once(cmd.Context(), printer)
}

func readSendBody(name string, stdin io.Reader) (body []byte, err error) {
	if name == "-" {
		name = "standard input"
		if body, err = io.ReadAll(io.LimitReader(stdin, textfile.MaxSize+1)); err == nil {
			body, err = textfile.Decode(name, body)
		}
	} else {
		body, err = textfile.Read(name)
	}
	if err == nil && len(body) == 0 {
		return nil, fmt.Errorf("%s is empty; to send no body, use --defect empty-body", name)
	}
	return body, err
}
