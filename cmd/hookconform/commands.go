package main

import "github.com/spf13/cobra"

var commands = []func() *cobra.Command{
	newRunCommand,
	newInitCommand,
	newListCommand,
	newExplainCommand,
	newExportCommand,
	newCACommand,
	newReportCommand,
	newServeCommand,
	newScanCommand,
	newKeygenCommand,
	newCertifyCommand,
	newVerifyCommand,
}
