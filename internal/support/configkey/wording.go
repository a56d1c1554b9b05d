package configkey

import "strings"

// Key names a setting as the configuration file spells it.
type Key string

// The settings that advice names.
const (
	AllowlistURL      Key = "allowlist_url"
	EffectsCmd        Key = "effects.cmd"
	EffectsDownstream Key = "effects.downstream.listen"
	EffectsIdempotent Key = "effects.idempotent"
	EffectsURL        Key = "effects.url"
	Events            Key = "events"
	FailCmd           Key = "fail.cmd"
	FailURL           Key = "fail.url"
	Payloads          Key = "payloads"
	PrepareCmd        Key = "prepare.cmd"
	PrepareURL        Key = "prepare.url"
	PreviousSecret    Key = "previous_secret"
	ProviderOptions   Key = "provider_options"
	Rate              Key = "rate"
	RealTime          Key = "real_time"
	RedirectHosts     Key = "redirect_hosts"
	RestartCmd        Key = "restart_cmd"
	RetiredSecret     Key = "retired_secret"
	Seed              Key = "seed"
	Settle            Key = "settle"
	Source            Key = "source"
	SourceReport      Key = "source_report"
	TimingBudget      Key = "timing_budget"
	TLSCA             Key = "tls.ca"
)

// Wording is how a front end calls a setting when advice names it.
type Wording func(Key) string

// Of words a key. Without a wording, the key stands for itself.
func (w Wording) Of(key Key) string {
	if w == nil {
		return string(key)
	}
	return w(key)
}

// CommandLine is the wording of the commands. It gives a flag or, since secrets stay off the command line, a variable.
func CommandLine(key Key) string {
	if key == PreviousSecret || key == RetiredSecret {
		return "HOOKCONFORM_" + strings.ToUpper(string(key))
	}
	return "--" + FlagName(string(key))
}
