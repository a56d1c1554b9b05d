package cli

import (
	"fmt"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/run/fleet"
)

const runDescription = `Run plays a provider against one endpoint, given by flags, or against those of a configuration
file. With neither it reads hookconform.yaml. Flags override the file.

The signing secret comes from HOOKCONFORM_SECRET. The events are genuinely signed and will be
processed, so use a staging deployment.

Exit codes: 0 nothing failed; 1 a must failed; 2 bad usage, or no endpoint could be reached;
3 a must is inconclusive, or the run was interrupted.`

const runExamples = `  hookconform run --provider trevex --url http://localhost:8080/webhook \
    --effects-url 'http://localhost:8080/effects/{resource_id}'
  hookconform run --config hookconform.yaml --report html=report.html`

func (f *endpointFlags) basicGroups() []flagGroup {
	return []flagGroup{
		f.group("Endpoint",
			settingFlag{"provider", "the provider's `NAME` (see \"list providers\"), or a profile's path"},
			settingFlag{"url", "the `URL` that receives the webhooks"},
			settingFlag{"name", "the endpoint's `NAME` in reports (default provider@host)"},
			settingFlag{"provider_options", "an option of the provider, as `NAME=VALUE`"},
			settingFlag{"events", "the event `TYPES` that the endpoint subscribes to and acts on, with commas between"},
			settingFlag{"payloads", "your own payload template, as `TYPE=FILE`"},
		),
		f.group("Secrets",
			settingFlag{"secret_env", "the `VARIABLE` with the secret (default " + harness.SecretVariable + ")"},
			settingFlag{"secret_file", "the `FILE` with the secret"},
			settingFlag{"previous_secret_env", "the `VARIABLE` with the old secret of a rotation (default " + harness.PreviousSecretVariable + ")"},
			settingFlag{"previous_secret_file", "the `FILE` with that secret"},
			settingFlag{"retired_secret_env", "the `VARIABLE` with a secret that must no longer work (default " + harness.RetiredSecretVariable + ")"},
			settingFlag{"retired_secret_file", "the `FILE` with that secret"},
		),
		f.group("Effect probe, which counts how often the work ran for a resource (choose one kind)",
			settingFlag{"effects.url", "GET this `URL`, with {resource_id} filled in"},
			settingFlag{"effects.headers_env", "a header for that request, as `NAME=VARIABLE`"},
			settingFlag{"effects.cmd", "run this `COMMAND`, with HOOKCONFORM_RESOURCE_ID set"},
			settingFlag{"effects.sql.query", "run this `QUERY`, whose one parameter is the id"},
			settingFlag{"effects.sql.driver", "its `DRIVER`: postgres or sqlite"},
			settingFlag{"effects.sql.dsn_env", "the `VARIABLE` with the database's address"},
			settingFlag{"effects.sql.dsn", "the `ADDRESS` itself, if it holds no password"},
			settingFlag{"effects.log.pattern", "count the lines that match this `REGEXP`, with {resource_id}"},
			settingFlag{"effects.log.file", "in this `FILE` (default: the launched endpoint's output)"},
			settingFlag{"effects.downstream.listen", "count the calls to a mock service on this `ADDRESS`"},
			settingFlag{"effects.idempotent", "with a probe: the work is an upsert, so judge by the state, not by the count"},
		),
		f.group("Checks",
			settingFlag{"only", "run only these groups or check `IDS`, with commas between"},
			settingFlag{"skip", "leave out these groups or check `IDS`"},
			settingFlag{"real_time", "also run the checks that wait for minutes"},
			settingFlag{"settle", fmt.Sprintf("the longest wait for an expected effect (default %v)", harness.DefaultSettle)},
			settingFlag{"timing_budget", fmt.Sprintf("how long to measure timing (default %v)", harness.DefaultTimingBudget)},
			settingFlag{"timing_resolution", fmt.Sprintf("the smallest timing leak to rule out (default %v)", harness.DefaultTimingResolution)},
		),
	}
}

func (f *endpointFlags) furtherGroups() []flagGroup {
	return []flagGroup{
		f.group("Hooks, for further checks",
			settingFlag{"prepare.url", "POST to this `URL` to create a resource before its events"},
			settingFlag{"prepare.headers_env", "a header for that request, as `NAME=VARIABLE`"},
			settingFlag{"prepare.cmd", "or run this `COMMAND`"},
			settingFlag{"fail.url", "POST to this `URL` to make a resource's next work fail once"},
			settingFlag{"fail.headers_env", "a header for that request, as `NAME=VARIABLE`"},
			settingFlag{"fail.cmd", "or run this `COMMAND`"},
			settingFlag{"restart_cmd", "the `COMMAND` that kills the endpoint and starts it again"},
			settingFlag{"replicas", "the `URL` of another replica"},
			settingFlag{"source", "the `DIR` of the endpoint's source, for the constant-time check"},
		),
		f.group("Launching the endpoint",
			settingFlag{"launch.cmd", "start it with this `COMMAND`, which is told its port in PORT"},
			settingFlag{"launch.image", "or as a container of this `IMAGE`"},
			settingFlag{"launch.dockerfile", "or as a container built from this `FILE`"},
			settingFlag{"launch.context", "the `DIR` to build in (default: the Dockerfile's)"},
			settingFlag{"launch.args", "an `ARGUMENT` for the container"},
			settingFlag{"launch.env", "a variable for it, as `NAME=VALUE`"},
			settingFlag{"launch.port", "the `PORT` on which the container listens"},
			settingFlag{"launch.path", "the `PATH` of the webhook"},
			settingFlag{"launch.ready", "a `PATH` that answers once it is up"},
			settingFlag{"launch.replicas", "start `N` copies"},
			settingFlag{"launch.volume", "the `PATH` at which the containers mount a shared volume"},
			settingFlag{"launch.timeout", "the longest wait for it to come up"},
		),
		f.group("Connection",
			settingFlag{"rate", fmt.Sprintf("at most `N` requests a second to the host (default %d, and no limit on loopback)", fleet.DefaultRate)},
			settingFlag{"headers_env", "a header that the endpoint requires, as `NAME=VARIABLE`"},
			settingFlag{"tls.ca", "trust the authorities in this PEM `FILE`"},
			settingFlag{"tls.client_cert", "the `FILE` of the client certificate that the endpoint requires"},
			settingFlag{"tls.client_key", "the `FILE` of its key"},
			settingFlag{"allowlist_url", "the endpoint's `URL` behind an allowlist that this machine is not on"},
			settingFlag{"redirect_hosts", "other `HOSTS` that a followed redirect may lead to"},
		),
	}
}
