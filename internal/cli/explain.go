package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/internal/support/printable"
)

const explanationWidth = 80

const explainDescription = `Explain says what a check requires, why that matters, and how to pass it. Given
a group, it explains each check of the group.

` + checkTerms

func newExplainCommand() *cobra.Command {
	var subject checkSubject
	cmd := &cobra.Command{
		Use:               "explain CHECK_ID",
		Short:             "Say what a check requires, why, and how to pass it",
		Long:              explainDescription,
		Example:           "  hookconform explain signature.wrong-key\n  hookconform explain ordering --provider truv",
		ValidArgsFunction: completeSelection,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New(`explain takes the id of one check or group; "hookconform list checks" shows them`)
			}
			checks, provider, err := subject.load()
			if err != nil {
				return err
			}
			chosen, err := checks.Select(args, nil)
			if err != nil {
				return err
			}
			var explanations []string
			for _, check := range checks.Checks {
				if chosen[check.ID] {
					explanations = append(explanations, explainCheck(check, provider))
				}
			}
			_, err = fmt.Fprint(cmd.OutOrStdout(), printable.Text(strings.Join(explanations, "\n\n")))
			return err
		},
	}
	subject.register(cmd)
	return cmd
}

func explainCheck(check suite.Check, provider *profile.Profile) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s\n", check.ID, check.Title)
	for _, section := range [][2]string{
		{"Level", explainLevel(check, provider)},
		{"Rule", check.Basis},
		{"Why it matters", check.Why},
		{"How to fix it", check.Fix},
	} {
		if section[1] != "" {
			fmt.Fprintf(&text, "\n%s\n%s", section[0], indentParagraph(section[1]))
		}
	}
	text.WriteString("\nScenario\n")
	for line := range strings.Lines(check.Gherkin) {
		text.WriteString(strings.TrimRight("  "+line, " \n") + "\n")
	}
	return text.String()
}

// explainLevel gives one provider's level, or the usual one and the built-in providers that depart from it.
func explainLevel(check suite.Check, provider *profile.Profile) string {
	sentence := checkLevel(check, provider) + ", " + checkKind(check)
	if provider != nil {
		return sentence + ", for " + provider.Title
	}
	for _, level := range []string{"must", "should", "n/a"} {
		names := slices.DeleteFunc(slices.Clone(profile.Names()), func(name string) bool {
			builtIn, err := profile.Load(name, nil)
			return err != nil || checkLevel(check, builtIn) != level
		})
		if len(names) > 0 && level != string(check.Level) {
			sentence += "; " + level + " for " + strings.Join(names, ", ")
		}
	}
	return sentence
}

func indentParagraph(paragraph string) string {
	var text strings.Builder
	line := " "
	for word := range strings.FieldsSeq(paragraph) {
		if line != " " && len(line)+1+len(word) > explanationWidth {
			text.WriteString(line + "\n")
			line = " "
		}
		line += " " + word
	}
	return text.String() + line + "\n"
}
