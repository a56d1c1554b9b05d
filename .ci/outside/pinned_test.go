package outside

import (
	"io"
	"testing"

	"github.com/slack-go/slack"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/mockproviders"
)

// The import keeps slack-go in this module, where install-test pins an old version of it.
func TestTheImportersOwnSlackGoAcceptsTheMock(t *testing.T) {
	request := mockproviders.Must(mockproviders.Must(mockproviders.New("slack", secret)).Request("/", mockproviders.Event{}))
	verifier, err := slack.NewSecretsVerifier(request.Header, secret)
	require.NoError(t, err)
	_, err = io.Copy(&verifier, request.Body)
	require.NoError(t, err)
	assert.NoError(t, verifier.Ensure())
}
