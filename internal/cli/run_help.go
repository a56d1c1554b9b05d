package cli

import (
	"fmt"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/run/fleet"
)

const runDescription = `Run sends webhooks to your endpoint as its provider would, and judges how the
endpoint handles them. Name one endpoint with flags, or several in a
configuration file. With neither, run reads hookconform.yaml. A flag overrides
the same setting in the file.

Put the signing secret in the variable HOOKCONFORM_SECRET. The events are
genuinely signed and your endpoint will process them, so use a staging
deployment.

The suite is made of checks. A check is one scenario with an id, such as
signature.wrong-key, and the part before the dot is its group. A check at the
level "must" is required, and one at the level "should" is advisory. A check is
"inconclusive" when the run could not tell whether it passes.

Many checks need an effect probe, which is a URL, a command, a query or a log
pattern. It tells how many times the endpoint's work ran for one resource, such
as one invoice. Without a probe those checks are inconclusive.

The verdict is one of these:

  conformant     Every required check that ran passed.
  nonconformant  A required check failed.
  incomplete     No required check failed, but one could not be decided.
  partial        No required check failed, but you left some of them out.

The exit code is one of these:

  0  Something was decided, and no required check failed or was inconclusive.
  1  A required check failed.
  2  The command line or the file was wrong, or no endpoint could be reached.
  3  A required check was inconclusive, nothing was decided, an endpoint could
     not be tested to the end, or the run was interrupted.`

const runExamples = `  hookconform run --provider trevex --url http://localhost:8080/webhook \
    --effects-url 'http://localhost:8080/effects/{resource_id}'
  hookconform run --config hookconform.yaml --report html=report.html`

func (f *endpointFlags) basicGroups() []flagGroup {
	return []flagGroup{
		f.group("Endpoint",
			settingFlag{"provider", "the provider's `NAME` (see \"list providers\"), or the path of a profile that describes your own"},
			settingFlag{"url", "the `URL` that receives the webhooks"},
			settingFlag{"name", "the endpoint's `NAME` in reports (default provider@host)"},
			settingFlag{"provider_options", "an option of the provider, as `NAME=VALUE`"},
			settingFlag{"events", "the event `TYPES` that the endpoint subscribes to and acts on, separated by commas"},
			settingFlag{"payloads", "your own payload template, as `TYPE=FILE`"},
		),
		f.group("Secrets",
			settingFlag{"secret_env", "the `VARIABLE` that holds the signing secret (default " + harness.SecretVariable + ")"},
			settingFlag{"secret_file", "the `FILE` that holds the signing secret"},
			settingFlag{"previous_secret_env", "the `VARIABLE` that holds the previous secret, which still works while a new one is brought in (default " + harness.PreviousSecretVariable + ")"},
			settingFlag{"previous_secret_file", "the `FILE` that holds the previous secret"},
			settingFlag{"retired_secret_env", "the `VARIABLE` that holds a retired secret, which must no longer work (default " + harness.RetiredSecretVariable + ")"},
			settingFlag{"retired_secret_file", "the `FILE` that holds the retired secret"},
		),
		f.group("Effect probe, which tells how many times the work ran for a resource (choose one kind)",
			settingFlag{"effects.url", "GET the count from this `URL`, with {resource_id} filled in"},
			settingFlag{"effects.headers_env", "a header for that request, as `NAME=VARIABLE`"},
			settingFlag{"effects.cmd", "run this `COMMAND`, which prints the count for the id in HOOKCONFORM_RESOURCE_ID"},
			settingFlag{"effects.sql.query", "get the count from this SQL `QUERY`, whose one parameter is the resource's id"},
			settingFlag{"effects.sql.driver", "the database's `DRIVER`, which is postgres or sqlite"},
			settingFlag{"effects.sql.dsn_env", "the `VARIABLE` that holds the database's address"},
			settingFlag{"effects.sql.dsn", "the database's `ADDRESS`, if it holds no password"},
			settingFlag{"effects.log.pattern", "count the log lines that match this `REGEXP`, with {resource_id} filled in"},
			settingFlag{"effects.log.file", "the `FILE` of that log (default: the launched endpoint's output)"},
			settingFlag{"effects.downstream.listen", "host a mock service on this `ADDRESS`, and count the calls that the endpoint makes to it"},
			settingFlag{"effects.idempotent", "declare that the work may safely run twice, as an upsert may, so that the resource's state is judged and the count is not; this needs a probe"},
		),
		f.group("Checks",
			settingFlag{"only", "run only these groups or check `IDS`, separated by commas"},
			settingFlag{"skip", "leave out these groups or check `IDS`"},
			settingFlag{"real_time", "also run the checks that wait for minutes"},
			settingFlag{"settle", fmt.Sprintf("the longest time to wait for the endpoint's work to show in the probe (default %v)", harness.DefaultSettle)},
			settingFlag{"timing_budget", fmt.Sprintf("how long to measure response times (default %v)", harness.DefaultTimingBudget)},
			settingFlag{"timing_resolution", fmt.Sprintf("the smallest difference in response time, between a nearly right signature and a wrong one, that the measurement has to rule out (default %v)", harness.DefaultTimingResolution)},
		),
	}
}

func (f *endpointFlags) furtherGroups() []flagGroup {
	return []flagGroup{
		f.group("Further access to the endpoint, which some checks need",
			settingFlag{"prepare.url", "POST to this `URL` to create a resource before its events"},
			settingFlag{"prepare.headers_env", "a header for that request, as `NAME=VARIABLE`"},
			settingFlag{"prepare.cmd", "run this `COMMAND` to create a resource before its events"},
			settingFlag{"fail.url", "POST to this `URL` to make the next work for a resource fail once"},
			settingFlag{"fail.headers_env", "a header for that request, as `NAME=VARIABLE`"},
			settingFlag{"fail.cmd", "run this `COMMAND` to make the next work for a resource fail once"},
			settingFlag{"restart_cmd", "the `COMMAND` that kills the endpoint and starts it again"},
			settingFlag{"replicas", "the `URL` of another running copy of the endpoint"},
			settingFlag{"source", "the `DIR` of the endpoint's source code, to check how it compares signatures"},
			settingFlag{"source_report", "in place of --source, the JSON `FILE` of a scan that the endpoint's owner ran; reports mark it as the owner's statement"},
		),
		f.group("Letting hookconform start the endpoint",
			settingFlag{"launch.cmd", "start the endpoint with this `COMMAND`, which is told its port in PORT"},
			settingFlag{"launch.image", "start the endpoint as a container of this `IMAGE`"},
			settingFlag{"launch.dockerfile", "start the endpoint as a container built from the Dockerfile in this `FILE`"},
			settingFlag{"launch.context", "the `DIR` to build in (default: the Dockerfile's)"},
			settingFlag{"launch.args", "an `ARGUMENT` for the container"},
			settingFlag{"launch.env", "an environment variable for the endpoint, as `NAME=VALUE`"},
			settingFlag{"launch.port", "the `PORT` on which the container listens"},
			settingFlag{"launch.path", "the `PATH` of the webhook"},
			settingFlag{"launch.ready", "a `PATH` that answers once the endpoint is up"},
			settingFlag{"launch.replicas", "start `N` copies of the endpoint"},
			settingFlag{"launch.volume", "the `PATH` at which the containers mount a shared volume"},
			settingFlag{"launch.timeout", "the longest time to wait for the endpoint to come up"},
		),
		f.group("Connection",
			settingFlag{"rate", fmt.Sprintf("at most `N` requests a second to the host (default %d, and no limit if the host is this machine)", fleet.DefaultRate)},
			settingFlag{"headers_env", "a header that the endpoint requires, as `NAME=VARIABLE`"},
			settingFlag{"tls.ca", "trust the authorities in this PEM `FILE`"},
			settingFlag{"tls.client_cert", "the `FILE` of the client certificate that the endpoint requires"},
			settingFlag{"tls.client_key", "the `FILE` of that certificate's key"},
			settingFlag{"allowlist_url", "the endpoint's `URL` behind an allowlist that this machine is not on"},
			settingFlag{"redirect_hosts", "other `HOSTS` that a followed redirect may lead to"},
		),
	}
}
