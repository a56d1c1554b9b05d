package cli

import "github.com/spf13/cobra"

var commands = []func() *cobra.Command{
	newRunCommand,
	newDemoCommand,
	newInitCommand,
	newListCommand,
	newExplainCommand,
	newExportCommand,
	newCACommand,
	newReportCommand,
	newSendCommand,
	newServeCommand,
	newScanCommand,
	newKeygenCommand,
	newCertifyCommand,
	newVerifyCommand,
}
