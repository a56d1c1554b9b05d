package certificate

import (
	"bytes"
	"context"
	"crypto"
	"crypto/ed25519"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/secure-systems-lab/go-securesystemslib/dsse"
)

var errChanged = errors.New("the certificate was changed after it was signed")

// keyPair adapts Ed25519 to the dsse package. A verifier has no private half.
type keyPair struct {
	public  ed25519.PublicKey
	private ed25519.PrivateKey
}

func (k keyPair) KeyID() (string, error)   { return KeyID(k.public), nil }
func (k keyPair) Public() crypto.PublicKey { return k.public }

func (k keyPair) Sign(_ context.Context, data []byte) ([]byte, error) {
	return ed25519.Sign(k.private, data), nil
}

func (k keyPair) Verify(_ context.Context, data, signature []byte) error {
	if !ed25519.Verify(k.public, data, signature) {
		return errChanged
	}
	return nil
}

func publicOf(key ed25519.PrivateKey) ed25519.PublicKey { return key.Public().(ed25519.PublicKey) }

func seal(ctx context.Context, key ed25519.PrivateKey, statement Statement) ([]byte, error) {
	payload, err := json.Marshal(statement)
	if err != nil {
		return nil, err
	}
	signer, err := dsse.NewEnvelopeSigner(keyPair{publicOf(key), key})
	if err != nil {
		return nil, err
	}
	envelope, err := signer.SignPayload(ctx, payloadType, payload)
	if err != nil {
		return nil, err
	}
	text, err := json.MarshalIndent(envelope, "", "  ")
	return append(text, '\n'), err
}

// unseal gives the payload only if the key signed it.
func unseal(ctx context.Context, certificate []byte, key ed25519.PublicKey) ([]byte, error) {
	envelope, err := parseEnvelope(certificate)
	if err != nil {
		return nil, err
	}
	verifier, err := dsse.NewEnvelopeVerifier(keyPair{public: key})
	if err != nil {
		return nil, err
	}
	_, payload, err := verifier.VerifyAndDecode(ctx, envelope)
	ours := func(signature dsse.Signature) bool { return signature.KeyID == KeyID(key) }
	switch {
	case err != nil && !slices.ContainsFunc(envelope.Signatures, ours):
		return nil, fmt.Errorf("the certificate was signed with another key: it names %.60q, and this key is %s",
			envelope.Signatures[0].KeyID, KeyID(key))
	case err != nil, !isCanonical(envelope.Payload), slices.ContainsFunc(envelope.Signatures, func(s dsse.Signature) bool { return !isCanonical(s.Sig) }):
		return nil, errChanged
	case envelope.PayloadType != payloadType:
		return nil, fmt.Errorf("not a certificate: the key signed a %.60q", envelope.PayloadType)
	}
	return payload, nil
}

// parseEnvelope refuses further fields: nothing signs them, yet a person who opens the file might believe them.
func parseEnvelope(certificate []byte) (*dsse.Envelope, error) {
	var envelope dsse.Envelope
	if err := json.Unmarshal(certificate, &envelope); err != nil || envelope.Payload == "" {
		return nil, errors.New("not a certificate: it is not a DSSE envelope in JSON")
	}
	strict := json.NewDecoder(bytes.NewReader(certificate))
	strict.DisallowUnknownFields()
	if strict.Decode(&dsse.Envelope{}) != nil {
		return nil, fmt.Errorf("%w: it has a field that no signature covers", errChanged)
	}
	if len(envelope.Signatures) == 0 {
		return nil, errors.New("the certificate has no signature")
	}
	return &envelope, nil
}

// isCanonical is false for base64 whose unused last bits were changed, which decodes to the same bytes.
func isCanonical(text string) bool {
	_, standardErr := base64.StdEncoding.Strict().DecodeString(text)
	_, urlErr := base64.URLEncoding.Strict().DecodeString(text)
	return standardErr == nil || urlErr == nil
}
