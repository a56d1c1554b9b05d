package cli

import (
	"fmt"
	"net/http"
	"time"

	"github.com/spf13/cobra"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/support/printable"
)

// servePingTimeout only ends a ping that nothing else does: a health check brings its own time-out.
const servePingTimeout = time.Minute

const servePingDescription = `Ping exits with 0 if a server that "hookconform serve" started is up and can
store events, and with 1 if not. It is a health check for container images that
have no curl.`

func newServePingCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "ping [URL]",
		Short: "Check that the mock server is up",
		Long:  servePingDescription,
		Args:  cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			url := "http://" + serveAddress + "/healthz"
			if len(args) > 0 {
				url = args[0]
			}
			client, err := wire.NewClient(wire.Options{URL: url})
			if err != nil {
				return err
			}
			defer client.Close()
			response, err := client.Do(cmd.Context(), &wire.Request{Method: http.MethodGet}, servePingTimeout)
			switch {
			case err != nil:
				return exitError{code: 1, cause: fmt.Errorf("the server is not up: %s", wire.Explain(err))}
			case response.Status != http.StatusOK:
				return exitError{code: 1, cause: pingRefusal(response)}
			}
			return nil
		},
	}
}

func pingRefusal(response *wire.Response) error {
	if cause := gjson.GetBytes(response.Body, "error").Str; cause != "" {
		return fmt.Errorf("the server answered %d: %.200s", response.Status, printable.Line(cause))
	}
	return fmt.Errorf("the server answered %d", response.Status)
}
