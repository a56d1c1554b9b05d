package profile

import "strings"

// checkVectors recomputes each known signature, so that a mistake in the scheme shows before any endpoint is blamed.
func (p *Profile) checkVectors() error {
	scheme := p.Signature
	for i, vector := range p.Vectors {
		key, err := p.Key(vector.Secret)
		if err != nil {
			return p.origin.errorf(at("vectors", i, "secret"), "%v", err)
		}
		content := strings.NewReplacer(
			"{body}", vector.Body, "{timestamp}", vector.Timestamp, "{event_id}", vector.EventID, "{nonce}", vector.Nonce,
		).Replace(scheme.Content)
		computed := strings.NewReplacer(
			"{digest}", scheme.Encode(scheme.Sum(key, []byte(content))), "{timestamp}", vector.Timestamp,
		).Replace(strings.ReplaceAll(scheme.Format, "{signatures}", scheme.Entry))
		if computed != vector.Signature {
			return p.origin.errorf(at("vectors", i, "signature"), "the vector does not match: the profile signs %.200q and gets %q", content, computed)
		}
	}
	return nil
}
