package ledger

// Symptom is what a failure looks like. One failure follows from another only if both have the same.
type Symptom string

// The ledger itself sees the first four. The others are in the answers.
const (
	// Lost is work that was acknowledged and not done.
	Lost Symptom = "lost"
	// Doubled is work that was done more than once.
	Doubled Symptom = "doubled"
	// Stale is a state other than that of the newest event.
	Stale Symptom = "stale"
	// Admitted is a forgery that was acted on or acknowledged.
	Admitted Symptom = "admitted"
	// Refused is a genuine delivery that was not acknowledged.
	Refused Symptom = "refused"
	// Late is an answer after the provider's time-out.
	Late Symptom = "late"
	// Misanswered is a bad request that got the wrong failure status.
	Misanswered Symptom = "misanswered"
)

// Symptoms lists them all.
func Symptoms() []Symptom {
	return []Symptom{Lost, Doubled, Stale, Admitted, Refused, Late, Misanswered}
}
