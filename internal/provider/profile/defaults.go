package profile

import (
	"cmp"
	"slices"
	"time"
)

const (
	formatVersion = 1
	// Most providers that publish a time-out or a window use these.
	defaultTimeout = 10 * time.Second
	defaultWindow  = 5 * time.Minute
)

func fill[T comparable](field *T, value T) { *field = cmp.Or(*field, value) }

// fillDuration leaves a zero that was really given, for validation to refuse.
func (p *Profile) fillDuration(field *time.Duration, key string, value time.Duration) {
	if _, set := p.origin.setters[key]; !set && !p.origin.document.Has(p.origin.locate(keyPath(key))) {
		fill(field, value)
	}
}

func (p *Profile) fillDefaults() {
	fill(&p.Version, formatVersion)
	fill(&p.Title, p.Name)
	p.fillDuration(&p.Delivery.Timeout, "delivery.timeout", defaultTimeout)
	fill(&p.EventID.Format, "uuid")
	p.fillSigningDefaults()

	if p.ContentType() == "" {
		p.Headers = slices.Concat([]Header{{Name: "Content-Type", Value: "application/json"}}, p.Headers)
	}
	for _, headers := range [][]Header{p.Headers, p.Retry.Headers} {
		for i := range headers {
			headers[i].Value = p.fillOptions(headers[i].Value, false)
		}
	}
	for i := range p.Events {
		fill(&p.Events[i].ResourceFormat, "uuid")
	}
	for _, stages := range [][]Stage{p.Lifecycle, p.Ordering} {
		for i := range stages {
			if event, err := p.Event(stages[i].Type); err == nil {
				fill(&stages[i].State, event.State)
			}
		}
	}
}

func (p *Profile) fillSigningDefaults() {
	scheme := &p.Signature
	fill(&scheme.Algorithm, "sha256")
	fill(&scheme.Encoding, "hex")
	fill(&scheme.Format, "{signatures}")
	fill(&scheme.Entry, "{digest}")
	fill(&scheme.KeyEncoding, "text")
	fill(&scheme.SecretPrefix, scheme.KeyPrefix)
	if scheme.Legacy != nil {
		fill(&scheme.Legacy.Entry, "{digest}")
	}
	if p.Nonce != nil {
		p.fillDuration(&p.Nonce.Lifetime, "nonce.lifetime", defaultWindow)
	}
	if p.Timestamp == nil {
		// With a timestamp there is no default: a guess would decide whether the time is protected.
		fill(&scheme.Content, "{body}")
		return
	}
	fill(&p.Timestamp.Unit, "seconds")
	p.fillDuration(&p.Timestamp.Tolerance, "timestamp.tolerance", defaultWindow)
}
