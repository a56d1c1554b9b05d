package demo

import (
	"errors"

	"github.com/hookconform/hookconform/harness"
)

// Deployments is one deployment for each provider of a demo.
type Deployments []*Deployment

// StartAll deploys a receiver with mutual TLS for each of the providers or, if none is named, for those that Providers chooses.
func StartAll(providers []string, options Options) (all Deployments, err error) {
	if len(providers) == 0 {
		if providers, err = Providers(options.Faults); err != nil {
			return nil, err
		}
	}
	options.MutualTLS = true
	for _, options.Provider = range providers {
		deployment, err := Start(options)
		if err != nil {
			return nil, errors.Join(err, all.Close())
		}
		all = append(all, deployment)
	}
	return all, nil
}

// Endpoints describes the deployments to the harness, with the choice of checks and the waits that given has.
func (all Deployments) Endpoints(given harness.Endpoint) []harness.Endpoint {
	endpoints := make([]harness.Endpoint, len(all))
	for i, deployment := range all {
		e := deployment.Endpoint
		e.Only, e.Skip, e.RealTime = given.Only, given.Skip, e.RealTime || given.RealTime
		e.Settle, e.TimingBudget = given.Settle, given.TimingBudget
		endpoints[i] = e
	}
	return endpoints
}

// Close stops every deployment.
func (all Deployments) Close() (err error) {
	for _, deployment := range all {
		err = errors.Join(err, deployment.Close())
	}
	return err
}
