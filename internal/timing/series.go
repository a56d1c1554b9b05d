package timing

// series is a growing list of paired differences that is tested again and
// again for a shift. A look that finds one only raises a suspicion, which the
// differences that come afterwards must confirm by themselves.
type series struct {
	// lookRisk is the chance that one look suspects a shift where there is none.
	lookRisk float64
	// confirmRisk is the chance that such a suspicion is ever confirmed.
	confirmRisk float64

	differences []float64
	// estimate covers all the differences at the latest look.
	estimate  interval
	suspicion suspicion
	confirmed bool
}

type suspicion struct {
	direction float64 // 0 until there is one
	freshFrom int
	attempts  float64
}

func (s *series) look() {
	s.estimate = medianInterval(s.differences, s.lookRisk)
	switch direction := s.estimate.direction(); direction {
	case 0:
		s.confirmed = false
	case s.suspicion.direction:
		s.confirmed = s.confirmed || s.confirm()
	default:
		s.suspicion = suspicion{direction: direction, freshFrom: len(s.differences)}
		s.confirmed = false
	}
}

// confirm runs a one-sided sign test on the differences since the suspicion.
// Attempt k gets 1/(k(k+1)) of the risk, and those shares add up to 1.
func (s *series) confirm() bool {
	fresh := s.differences[s.suspicion.freshFrom:]
	against := 0
	for _, difference := range fresh {
		if difference*s.suspicion.direction <= 0 {
			against++
		}
	}
	s.suspicion.attempts++
	k := s.suspicion.attempts
	return against < criticalRank(len(fresh), s.confirmRisk/(k*(k+1)))
}

// shifted reports whether the latest look found a shift, confirmed or not.
func (s *series) shifted() bool {
	return s.estimate.direction() != 0
}
