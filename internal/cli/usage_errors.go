package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/suggest"
)

// explainFlagError replaces the flag parser's messages, which quote Go's own errors and the value given.
func explainFlagError(cmd *cobra.Command, err error) error {
	if cmd.HasSubCommands() && cmd.Flags().NArg() > 0 {
		return unknownCommand(cmd, cmd.Flags().Arg(0))
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		return explainUnknownFlag(cmd, unknown)
	}
	invalid, ok := errors.AsType[*pflag.InvalidValueError](err)
	if !ok {
		return err
	}
	flag := invalid.GetFlag()
	switch flag.Value.Type() {
	case "duration":
		return fmt.Errorf("--%s must be a duration with a unit, such as 500ms or 5s", flag.Name)
	case "int", "int64":
		return fmt.Errorf("--%s must be a whole number", flag.Name)
	case "float64":
		return fmt.Errorf("--%s must be a number", flag.Name)
	case "bool":
		return fmt.Errorf("--%s takes no value, or true or false", flag.Name)
	}
	return fmt.Errorf("--%s: %w", flag.Name, invalid.Unwrap())
}

func explainUnknownFlag(cmd *cobra.Command, unknown *pflag.NotExistError) error {
	name := unknown.GetSpecifiedName()
	if unknown.GetSpecifiedShortnames() != "" {
		return fmt.Errorf("unknown flag -%s; a long flag starts with two dashes", name)
	}
	secretVariables := map[string]string{
		"secret": harness.SecretVariable, "previous-secret": harness.PreviousSecretVariable, "retired-secret": harness.RetiredSecretVariable,
	}
	if variable, isSecret := secretVariables[name]; isSecret && cmd.Flags().Lookup(name+"-file") != nil {
		return fmt.Errorf("there is no --%s, since other users can read a command line: set %s, or use --%[1]s-file", name, variable)
	}
	var known []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { known = append(known, "--"+flag.Name) })
	return fmt.Errorf("unknown flag --%s%s", name, suggest.Hint("--"+name, known))
}

// requireSubcommands makes a misspelt subcommand an error. Left alone, cobra would show the help and succeed.
func requireSubcommands(cmd *cobra.Command) {
	for _, child := range cmd.Commands() {
		requireSubcommands(child)
	}
	if cmd.Runnable() || !cmd.HasSubCommands() {
		return
	}
	cmd.Args = cobra.ArbitraryArgs
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return cmd.Help()
		}
		return unknownCommand(cmd, args[0])
	}
}

func unknownCommand(parent *cobra.Command, name string) error {
	var known []string
	for _, child := range parent.Commands() {
		known = append(known, child.Name())
	}
	return fmt.Errorf("unknown command %q for %s%s", name, parent.CommandPath(), suggest.Hint(name, known))
}

func needOneArgument(usage string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return errors.New(usage)
		}
		return nil
	}
}
