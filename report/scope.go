package report

// Scope is what narrows the run of one endpoint, besides its profile and the checks that were selected.
type Scope struct {
	// Events are the types that the endpoint was held to, and EventsLeftOut the provider's others.
	Events        []string `json:"events"`
	EventsLeftOut []string `json:"events_left_out,omitempty"`
	// Probe is the kind of effect probe: url, command, sql, log, downstream, function or none.
	Probe string `json:"probe"`
	// Launched is set when the run started the endpoint itself, and so did not test a deployment.
	Launched bool `json:"launched,omitempty"`
	// TimingResolutionNS is the smallest leak that the timing measurement had to rule out.
	TimingResolutionNS float64 `json:"timing_resolution_ns"`
	// SetAside lists the musts that apply to the provider, but did not apply to this endpoint or these settings.
	SetAside []string `json:"set_aside,omitempty"`
}

// Lineage says how a run's profile stands to the built-in one of its name.
type Lineage struct {
	// Origin is empty in a report from a version that did not record it.
	Origin Origin `json:"origin,omitempty"`
	// Changed lists the keys in which a ChangedProfile differs from the built-in one.
	Changed []string `json:"changed,omitempty"`
	// Relaxed lists the provider's musts that the profile lowers or rules out, and the keys by which it changes what a must demands.
	Relaxed []string `json:"relaxed,omitempty"`
	// Options are the provider options that do not have their defaults.
	Options map[string]string `json:"options,omitempty"`
	// Payloads lists the event types that had the user's own templates.
	Payloads []string `json:"payloads,omitempty"`
}

// Origin says whose rules a profile holds.
type Origin string

// Options and payloads do not change a profile's origin.
const (
	BuiltInProfile Origin = "built-in"
	// ChangedProfile is the user's file under a built-in provider's name.
	ChangedProfile Origin = "changed"
	// CustomProfile is the user's file for a provider that is not built in.
	CustomProfile Origin = "custom"
)
