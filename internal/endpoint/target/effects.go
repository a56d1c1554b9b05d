package target

import (
	"errors"
	"fmt"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/endpoint/probe"
)

const prober = "the effect probe"

// connectProbe sets up the kinds of probe that ask, as opposed to those that watch.
func (t *Target) connectProbe(endpoint harness.Endpoint) error {
	switch effects := endpoint.Effects; {
	case effects.Func != nil:
		t.setProbe(probe.Function(effects.Func, callTimeout))
	case effects.Cmd != "":
		t.setProbe(probe.Counting(t.command(endpoint, effects.Cmd)))
	case effects.SQL != nil:
		return t.connectDatabase(*effects.SQL, endpoint.Dir)
	case effects.URL != "":
		address, err := t.address(endpoint, effects.URL, effects.Headers)
		if err != nil {
			return err
		}
		count, err := address.Probe()
		if err != nil {
			return err
		}
		t.setProbe(count)
	}
	return nil
}

func (t *Target) connectDatabase(settings harness.SQL, dir string) error {
	query, err := probe.NewSQL(settings, dir, callTimeout)
	if err != nil {
		return err
	}
	t.closers = append(t.closers, query.Close)
	t.setProbe(query.Effect)
	return nil
}

// watchLog sets up a log probe. onLine is not nil if it must be given the launched endpoint's output.
func (t *Target) watchLog(endpoint harness.Endpoint) (onLine func(string), err error) {
	settings := endpoint.Effects.Log
	if settings == nil {
		return nil, nil
	}
	log, err := probe.NewLog(settings.Pattern)
	if err != nil {
		return nil, err
	}
	t.Garbled = log.Garbled
	if settings.File == "" {
		if endpoint.Launch == nil {
			return nil, errors.New("needs effects.log.file, unless the endpoint is launched")
		}
		t.setProbe(log.Effect)
		return log.Add, nil
	}
	file, err := probe.NewLogFile(settings.File, log, callTimeout)
	if err != nil {
		return nil, err
	}
	t.closers = append(t.closers, file.Close)
	t.setProbe(file.Effect)
	return nil, nil
}

func (t *Target) hostDownstream(address string) (port int, err error) {
	downstream, err := probe.NewDownstream(address)
	if err != nil {
		return 0, fmt.Errorf("%s %w", prober, err)
	}
	t.closers = append(t.closers, downstream.Close)
	t.setProbe(downstream.Effect)
	t.Fail, t.Stall = downstream.Fail, downstream.Stall
	return downstream.Address().Port, nil
}

func (t *Target) setProbe(count probe.Func) {
	t.Probe = named(prober, count)
}
