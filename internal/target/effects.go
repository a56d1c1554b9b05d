package target

import (
	"fmt"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/probe"
)

const prober = "the effect probe"

func (t *Target) connectProbe(endpoint harness.Endpoint) error {
	switch effects := endpoint.Effects; {
	case effects.Func != nil:
		t.setProbe("function", probe.Function(effects.Func, callTimeout))
	case effects.Cmd != "":
		t.setProbe("command", probe.Counting(t.command(endpoint, effects.Cmd)))
	case effects.URL != "":
		address, err := t.address(endpoint, effects.URL, effects.Headers)
		if err != nil {
			return fmt.Errorf("%s %w", prober, err)
		}
		count, err := address.Probe()
		if err != nil {
			return fmt.Errorf("%s %w", prober, err)
		}
		t.setProbe("url", count)
	}
	return nil
}

func (t *Target) setProbe(kind string, count probe.Func) {
	t.ProbeKind, t.Probe = kind, named(prober, count)
}
