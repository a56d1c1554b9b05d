package api

import (
	"maps"

	"github.com/hookconform/hookconform/internal/mockserver/store"
)

// faultsView is an endpoint's faults, in requests and in answers.
type faultsView struct {
	Drop         float64 `json:"drop,omitempty"`
	Delay        float64 `json:"delay,omitempty"`
	Reorder      float64 `json:"reorder,omitempty"`
	Simultaneous float64 `json:"simultaneous,omitempty"`
	LoseAck      float64 `json:"lose_ack,omitempty"`
	Duplicate    float64 `json:"duplicate,omitempty"`
	Hold         string  `json:"hold,omitempty"`
	Seed         int64   `json:"seed,omitempty"`
}

func (v faultsView) parse() (store.Faults, error) {
	rates := map[store.Fault]float64{
		store.Drop: v.Drop, store.Delay: v.Delay, store.Reorder: v.Reorder,
		store.Simultaneous: v.Simultaneous, store.LoseAck: v.LoseAck, store.Duplicate: v.Duplicate,
	}
	maps.DeleteFunc(rates, func(_ store.Fault, rate float64) bool { return rate == 0 })
	hold, err := parseDuration("faults.hold", v.Hold)
	return store.Faults{Rates: rates, Seed: v.Seed, Hold: hold}, err
}

func viewFaults(faults store.Faults) faultsView {
	rates := faults.Rates
	view := faultsView{
		Drop: rates[store.Drop], Delay: rates[store.Delay], Reorder: rates[store.Reorder],
		Simultaneous: rates[store.Simultaneous], LoseAck: rates[store.LoseAck], Duplicate: rates[store.Duplicate],
		Seed: faults.Seed,
	}
	if faults.Hold > 0 {
		view.Hold = faults.Hold.String()
	}
	return view
}
