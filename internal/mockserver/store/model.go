package store

import "time"

// The JSON names in this file are part of the database's format.

// Endpoint is a registered receiver of one provider's events.
type Endpoint struct {
	ID          int64  `json:"-"`
	Provider    string `json:"provider"`
	URL         string `json:"url"`
	Description string `json:"description,omitempty"`
	Disabled    bool   `json:"disabled,omitempty"`
	// Events filters by type. Empty means every type.
	Events        []string          `json:"events,omitempty"`
	Headers       map[string]string `json:"headers,omitempty"`
	RedirectHosts []string          `json:"redirect_hosts,omitempty"`
	TLS           TLS               `json:"tls,omitzero"`
	Faults        Faults            `json:"faults,omitzero"`

	Secret string `json:"secret"`
	// PreviousSecret also signs, until OverlapEnds.
	PreviousSecret string    `json:"previous_secret,omitempty"`
	OverlapEnds    time.Time `json:"overlap_ends,omitzero"`
	// Retired holds replaced credentials, which the receiver may still know and echo.
	Retired []string `json:"retired,omitempty"`

	CreatedAt time.Time `json:"created_at"`
	UpdatedAt time.Time `json:"updated_at"`
}

// TLS holds PEM text.
type TLS struct {
	CA         string `json:"ca,omitempty"`
	ClientCert string `json:"client_cert,omitempty"`
	ClientKey  string `json:"client_key,omitempty"`
}

// Fault is one way in which a provider misbehaves.
type Fault string

// The faults.
const (
	Drop         Fault = "drop"
	Delay        Fault = "delay"
	Reorder      Fault = "reorder"
	Simultaneous Fault = "simultaneous"
	LoseAck      Fault = "lose_ack"
	Duplicate    Fault = "duplicate"
)

// Faults says how often an endpoint's deliveries meet each fault.
type Faults struct {
	// Rates are probabilities, from 0 to 1.
	Rates map[Fault]float64 `json:"rates,omitempty"`
	Seed  int64             `json:"seed,omitempty"`
	// Hold is the length of a Delay, and the longest wait of a Reorder.
	Hold time.Duration `json:"hold,omitempty"`
}

// Event is something that happened at a provider.
type Event struct {
	// Seq is the store's key. ID is the provider's, which may be absent or repeated.
	Seq                                 int64
	Provider, Type, ID, Resource, State string
	Time                                time.Time
	Body                                []byte
}

// Status is how far a delivery has come.
type Status string

// The statuses. All but Pending are final.
const (
	Pending   Status = "pending"
	Delivered Status = "delivered"
	Failed    Status = "failed"
	Dropped   Status = "dropped"
	Cancelled Status = "cancelled"
)

// Origin is why a delivery exists.
type Origin string

// The origins.
const (
	FromEvent     Origin = "event"
	FromResend    Origin = "resend"
	FromDuplicate Origin = "duplicate"
	FromHandshake Origin = "handshake"
)

// Delivery is one event on its way to one endpoint.
type Delivery struct {
	ID, EndpointID int64
	Event          Event
	Origin         Origin
	Faults         []Fault
	Status         Status
	// Due is the next attempt's time on the server's clock.
	Due time.Time
	// Tries counts attempts, with simultaneous copies as one.
	Tries int
	// FirstSent, a real time, and RetryReason go into the headers of retries.
	FirstSent   time.Time
	RetryReason string
	// AckLost is set once LoseAck has struck, which it does once.
	AckLost bool
	// Attempts is the log: Log fills it, and Record appends it.
	Attempts []Attempt
}

// Attempt is one request and what came of it. It holds no credentials.
type Attempt struct {
	Number   int           `json:"number"`
	At       time.Time     `json:"at"`
	Duration time.Duration `json:"duration"`
	// URL and Headers describe the request. Its body is the event's.
	URL          string    `json:"url"`
	Headers      []Header  `json:"headers"`
	Response     *Response `json:"response,omitempty"`
	Error        string    `json:"error,omitempty"`
	Acknowledged bool      `json:"acknowledged,omitempty"`
	NextRetry    time.Time `json:"next_retry,omitzero"`
}

// Header is one header line.
type Header struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Response is the start of an endpoint's answer.
type Response struct {
	Status    int      `json:"status"`
	Headers   []Header `json:"headers"`
	Body      string   `json:"body"`
	Truncated bool     `json:"truncated,omitempty"`
}

func toMicros(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMicro()
}

func fromMicros(micros int64) time.Time {
	if micros == 0 {
		return time.Time{}
	}
	return time.UnixMicro(micros).UTC()
}
