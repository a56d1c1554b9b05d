package report

// Exchange is one request and its answer, redacted and bounded in size.
type Exchange struct {
	// Label says what was sent, such as "a delivery with no signature".
	Label    string   `json:"label"`
	Method   string   `json:"method"`
	URL      string   `json:"url"`
	Request  Message  `json:"request"`
	Status   int      `json:"status,omitempty"`
	Response *Message `json:"response,omitempty"`
	// Error says why there was no answer.
	Error      string  `json:"error,omitempty"`
	DurationMS float64 `json:"duration_ms"`
}

// Message is the headers and the start of the body of a request or a response.
type Message struct {
	Headers   []string `json:"headers,omitempty"` // each "Name: value"
	Body      string   `json:"body,omitempty"`
	Truncated bool     `json:"truncated,omitempty"`
}

// Window is the range of timestamps that the endpoint accepted, by its own clock.
type Window struct {
	// DocumentedSeconds is the provider's tolerance.
	DocumentedSeconds int64 `json:"documented_seconds"`
	// ClockSkewSeconds is how far the endpoint's Date header is ahead of our clock.
	ClockSkewSeconds int64 `json:"clock_skew_seconds"`
	Past             Edge  `json:"past"`
	Future           Edge  `json:"future"`
}

// Edge is one end of a Window.
type Edge struct {
	// AcceptedSeconds is the largest distance from now that was accepted.
	AcceptedSeconds int64 `json:"accepted_seconds"`
	// RefusedSeconds is the smallest that was refused, or 0 if none was.
	RefusedSeconds int64 `json:"refused_seconds,omitempty"`
}

// Retry is one attempt in a provider's schedule.
type Retry struct {
	Attempt int `json:"attempt"` // from 1
	// OffsetSeconds is the provider's own time since the first attempt, not the compressed one.
	OffsetSeconds float64 `json:"offset_seconds"`
	Status        int     `json:"status,omitempty"`
	Outcome       string  `json:"outcome"`
}

// Timing is what a timing measurement saw. A difference is the response time
// for a nearly right signature less that for one that is wrong from the start.
type Timing struct {
	Pairs int `json:"pairs"`
	// Amplification is how many signatures each request carried.
	Amplification int     `json:"amplification"`
	DifferenceNS  float64 `json:"difference_ns"`
	LowNS         float64 `json:"low_ns"`
	HighNS        float64 `json:"high_ns"`
	// BoundNS is the largest leak that the samples leave possible.
	BoundNS      float64 `json:"bound_ns"`
	ResolutionNS float64 `json:"resolution_ns"`
	// The distributions, as evenly spaced quantiles from the 1st to the 99th percentile.
	EarlyNS       []float64 `json:"early_ns,omitempty"`
	LateNS        []float64 `json:"late_ns,omitempty"`
	DifferencesNS []float64 `json:"differences_ns,omitempty"`
	ControlNS     []float64 `json:"control_ns,omitempty"`
}

// Finding is a place in the endpoint's source.
type Finding struct {
	File    string `json:"file"`
	Line    int    `json:"line"`
	Message string `json:"message"`
}

// Scan identifies the reading of the endpoint's source that a result rests on.
type Scan struct {
	// Digest covers the names and contents of the files that were searched.
	Digest string `json:"digest"`
	Files  int    `json:"files"`
	// Suppressed counts the findings that comments in the source accept.
	Suppressed int `json:"suppressed,omitempty"`
	// ByOwner marks a scan that the endpoint's owner ran. It is the owner's statement, since the run did not see the source.
	ByOwner bool `json:"by_owner,omitempty"`
}
