package dispatch

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/hookconform/hookconform/internal/mockserver/store"
)

// defaultHold is the hold of an endpoint whose faults name none.
const defaultHold = 5 * time.Second

// allFaults lists the faults in the order in which they are drawn.
func allFaults() []store.Fault {
	return []store.Fault{store.Drop, store.Delay, store.Reorder, store.Simultaneous, store.LoseAck, store.Duplicate}
}

// faultDealer deals out one endpoint's faults. The same seed deals the same sequence.
type faultDealer struct {
	faults store.Faults

	mu     sync.Mutex
	random *rand.Rand
	// lastHeld keeps two deliveries in a row from being held, or none would overtake.
	lastHeld bool
	// held lists the deliveries that wait to be overtaken.
	held []int64
}

func newFaultDealer(faults store.Faults) *faultDealer {
	return &faultDealer{faults: faults, random: rand.New(rand.NewPCG(uint64(faults.Seed), 0))}
}

// deal draws the faults of a new delivery and applies those that come before its first attempt.
func (f *faultDealer) deal(delivery *store.Delivery) {
	if len(f.faults.Rates) == 0 {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, fault := range allFaults() {
		// Every fault is drawn for, so that changing one rate leaves the others' pattern alone.
		if f.random.Float64() < f.faults.Rates[fault] && (fault != store.Reorder || !f.lastHeld) {
			delivery.Faults = append(delivery.Faults, fault)
		}
	}
	if has(*delivery, store.Drop) {
		delivery.Faults, delivery.Status, delivery.Due = []store.Fault{store.Drop}, store.Dropped, time.Time{}
		return
	}
	f.lastHeld = has(*delivery, store.Reorder)
	if f.lastHeld || has(*delivery, store.Delay) {
		delivery.Due = delivery.Due.Add(cmp.Or(f.faults.Hold, defaultHold))
	}
}

// track notes a stored delivery that waits to be overtaken. A delay runs its full length.
func (f *faultDealer) track(delivery store.Delivery) {
	if has(delivery, store.Reorder) && !has(delivery, store.Delay) {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.held = append(f.held, delivery.ID)
	}
}

// overtakenBy returns the held deliveries that are older than one which has just been tried.
func (f *faultDealer) overtakenBy(id int64) (overtaken []int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.held = slices.DeleteFunc(f.held, func(held int64) bool {
		if held < id {
			overtaken = append(overtaken, held)
		}
		return held <= id
	})
	return overtaken
}

func has(delivery store.Delivery, fault store.Fault) bool {
	return slices.Contains(delivery.Faults, fault)
}

func checkFaults(faults store.Faults) error {
	for _, fault := range allFaults() {
		if rate := faults.Rates[fault]; rate < 0 || rate > 1 {
			return Invalid("faults."+string(fault), "it is a probability, from 0 to 1")
		}
	}
	return nil
}

func sameFaults(a, b store.Faults) bool {
	return a.Seed == b.Seed && a.Hold == b.Hold && maps.Equal(a.Rates, b.Rates)
}
