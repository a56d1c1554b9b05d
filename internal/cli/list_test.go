package cli

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

func TestListExplainAndCompletion(t *testing.T) {
	for line, want := range map[string]string{
		"list providers":                  `(?m)^trebol +Trébol +Trebol-Signature +300 s`,
		"list providers -q":               "^" + strings.Join(profile.Names(), "\n") + "\n$",
		"list checks":                     `(?m)^ordering.late-event +should +core +An older`,
		"list checks --provider Truv":     `(?m)^ordering.late-event +must `,
		"list faults":                     `(?m)^` + receiver.Faults()[0].Name + ` +` + receiver.Faults()[0].Check,
		"list defects":                    `(?m)^` + variation.Defects()[0].Name + ` `,
		"explain ordering.late-event":     `(?s)should, core; must for truv.*Why it matters.*How to fix it.*Scenario:`,
		"explain rotation":                `(?ms)^rotation.either-secret: .*^rotation.retired-secret: `,
		"__complete run --provider t":     `(?m)^trevex$`,
		"__complete run --only nonce,sig": `(?m)^nonce,signature.wrong-key\t`,
		"__complete run --report h":       `(?m)^html=$`,
		"completion bash":                 `bash completion`,
	} {
		code, stdout, stderr := executeLine(t, line)
		require.Zero(t, code, stderr)
		assert.Regexp(t, want, stdout, line)
	}
}
