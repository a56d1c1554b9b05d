package dispatch

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/mockserver/store"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/support/redact"
)

// keptRetired is how many replaced credentials of an endpoint are still hidden.
const keptRetired = 32

// endpoint is a stored endpoint made ready for use. A change replaces it whole.
type endpoint struct {
	store.Endpoint
	profile          *profile.Profile
	client           *wire.Client
	key, previousKey []byte
	faultDealer      *faultDealer
}

// Endpoints lists the endpoints, oldest first.
func (d *Dispatcher) Endpoints() []store.Endpoint {
	d.mu.RLock()
	defer d.mu.RUnlock()
	records := make([]store.Endpoint, 0, len(d.endpoints))
	for _, id := range slices.Sorted(maps.Keys(d.endpoints)) {
		records = append(records, d.endpoints[id].Endpoint)
	}
	return records
}

// Endpoint returns one endpoint.
func (d *Dispatcher) Endpoint(id int64) (store.Endpoint, error) {
	e, err := d.endpoint(id)
	if err != nil {
		return store.Endpoint{}, err
	}
	return e.Endpoint, nil
}

func (d *Dispatcher) endpoint(id int64) (*endpoint, error) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	if e := d.endpoints[id]; e != nil {
		return e, nil
	}
	return nil, noEndpoint(id)
}

// Register adds an endpoint, with a new secret if it brings none.
func (d *Dispatcher) Register(record store.Endpoint) (store.Endpoint, error) {
	p, err := d.options.Providers.Find(record.Provider)
	if err != nil {
		return record, err
	}
	record.Provider, record.Secret = p.Name, cmp.Or(record.Secret, p.NewSecret())
	record.CreatedAt = time.Now().UTC()
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.save(record, nil)
}

// Update changes an endpoint, also for its pending deliveries. The change must
// replace the record's maps and slices rather than write into them.
func (d *Dispatcher) Update(id int64, change func(*store.Endpoint) error) (store.Endpoint, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	old := d.endpoints[id]
	if old == nil {
		return store.Endpoint{}, noEndpoint(id)
	}
	record := old.Endpoint
	if err := change(&record); err != nil {
		return record, err
	}
	current := credentials(record)
	replaced := slices.DeleteFunc(credentials(old.Endpoint), func(c string) bool { return slices.Contains(current, c) })
	retired := slices.Concat(record.Retired, replaced)
	record.Retired = retired[max(len(retired)-keptRetired, 0):]
	return d.save(record, old)
}

// Rotate gives an endpoint another secret, a new one if secret is empty.
// The old one goes on signing as well for the length of the overlap.
func (d *Dispatcher) Rotate(id int64, secret string, overlap time.Duration) (store.Endpoint, error) {
	return d.Update(id, func(record *store.Endpoint) error {
		if secret == record.Secret {
			return Invalid("secret", "it is the endpoint's secret already")
		}
		record.PreviousSecret, record.OverlapEnds = record.Secret, d.now().Add(overlap)
		record.Secret = cmp.Or(secret, d.endpoints[id].profile.NewSecret())
		return nil
	})
}

// Delete removes an endpoint and cancels its pending deliveries.
func (d *Dispatcher) Delete(id int64) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	e := d.endpoints[id]
	if e == nil {
		return noEndpoint(id)
	}
	if err := d.store.DeleteEndpoint(id); err != nil {
		return err
	}
	delete(d.endpoints, id)
	d.scheduler.Clear(id)
	e.client.Close()
	// The redactor is left as it is, for the attempts that are still in flight.
	return nil
}

// save checks and stores a record in the place of old, which is nil for a new endpoint.
func (d *Dispatcher) save(record store.Endpoint, old *endpoint) (store.Endpoint, error) {
	record.UpdatedAt = time.Now().UTC()
	e, err := d.connect(record)
	if err != nil {
		return record, err
	}
	if old == nil || old.URL != record.URL {
		err = d.checkTarget(e)
	}
	if err = cmp.Or(err, checkEvents(e), checkHeaders(e), checkFaults(e.Faults)); err != nil {
		return record, err
	}
	if err := d.store.SaveEndpoint(&e.Endpoint); err != nil {
		return record, err
	}
	if old != nil {
		old.client.Close()
		if sameFaults(old.Faults, e.Faults) {
			e.faultDealer = old.faultDealer
		}
	}
	d.endpoints[e.ID] = e
	d.refreshRedactor()
	d.scheduler.Pause(e.ID, e.Disabled)
	return e.Endpoint, nil
}

func (d *Dispatcher) refreshRedactor() {
	secrets := slices.Clone(d.options.Secrets)
	for _, e := range d.endpoints {
		secrets = append(append(secrets, credentials(e.Endpoint)...), e.Retired...)
	}
	d.redactor.Store(redact.New(secrets...))
}

// credentials lists what must not be shown of an endpoint.
func credentials(record store.Endpoint) []string {
	all := append(redact.URLSecrets(record.URL), record.Secret, record.PreviousSecret)
	all = append(slices.AppendSeq(all, maps.Values(record.Headers)), keyLines(record.TLS.ClientKey)...)
	return slices.DeleteFunc(all, func(credential string) bool { return credential == "" })
}

// keys returns the keys that sign an attempt. In a rotation that is both where the provider's
// header holds several signatures, and otherwise each in turn, so the receiver must know both.
func (e *endpoint) keys(now time.Time, turn int64) [][]byte {
	switch {
	case e.previousKey == nil || !now.Before(e.OverlapEnds):
		return [][]byte{e.key}
	case e.profile.Signature.Separator != "":
		return [][]byte{e.key, e.previousKey}
	case turn%2 == 0:
		return [][]byte{e.previousKey}
	}
	return [][]byte{e.key}
}

func (e *endpoint) wants(eventType string) bool {
	return !e.Disabled && (len(e.Events) == 0 || slices.Contains(e.Events, eventType))
}
