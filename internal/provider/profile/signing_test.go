package profile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestKeyIsDecodedOnlyWhereTheProviderSaysSo(t *testing.T) {
	for _, c := range []struct{ provider, secret, key string }{
		{"stripe", "whsec_YWJjZA==", "whsec_YWJjZA=="},
		{"standard", "whsec_YWJjZA==", "abcd"},
		{"standard", "YWJjZA", "abcd"},
		{compatProfile, "key_616263", "abc"},
	} {
		key, err := mustLoad(t, c.provider, nil).Key(c.secret)
		require.NoError(t, err)
		assert.Equal(t, c.key, string(key))
	}
}

func TestKeyErrorsDoNotQuoteTheSecret(t *testing.T) {
	standard := mustLoad(t, "standard", nil)
	_, err := standard.Key("whsec_not base64!")
	assert.EqualError(t, err, "a Standard Webhooks secret is whsec_ followed by base64, and this one is not")
	_, err = standard.Key("whsec_")
	assert.EqualError(t, err, "the Standard Webhooks secret is empty")
}

func TestNewSecretsAreFreshAndUsable(t *testing.T) {
	for _, name := range append(Names(), compatProfile) {
		p := mustLoad(t, name, nil)
		secret := p.NewSecret()
		key, err := p.Key(secret)
		require.NoError(t, err, name)
		assert.GreaterOrEqual(t, len(key), secretBytes, name)
		assert.True(t, strings.HasPrefix(secret, p.Signature.SecretPrefix), name)
		assert.NotEqual(t, secret, p.NewSecret(), name)
	}
}
