package cli

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
)

func TestEveryCommandsHelpDescribesItAndFitsTheWidth(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		path := strings.TrimPrefix(cmd.CommandPath(), "hookconform")
		if !cmd.HasSubCommands() {
			assert.NotEmpty(t, cmd.Long, "%s has no description", path)
		}
		code, help, _ := executeLine(t, path+" --help")
		assert.Zero(t, code, path)
		for line := range strings.SplitSeq(help, "\n") {
			assert.LessOrEqual(t, len([]rune(line)), helpWidth, "%s: %s", path, line)
		}
		for _, child := range cmd.Commands() {
			visit(child)
		}
	}
	visit(newRootCommand())
}
