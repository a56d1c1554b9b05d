package target

import (
	"cmp"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/redact"
)

// variableReference is $NAME, ${NAME} with or without a default, or cmd.exe's %NAME%.
var variableReference = regexp.MustCompile(`\$(\w+)|\$\{(\w+)(?:[:?-][^}]*)?\}|%(\w+)%`)

// SigningRedactor knows only the signing secrets, which the endpoint itself is judged for giving away.
func SigningRedactor(endpoint harness.Endpoint) *redact.Redactor {
	return redact.New(signingSecrets(endpoint)...)
}

// Redactor hides the Secrets of an endpoint.
func Redactor(endpoint harness.Endpoint) *redact.Redactor {
	return redact.New(Secrets(endpoint)...)
}

// Secrets lists all that must reach no output, from a resolved endpoint's settings and from the environment.
func Secrets(e harness.Endpoint) []string {
	launch := *cmp.Or(e.Launch, &harness.Launch{})
	secrets := slices.AppendSeq(signingSecrets(e), maps.Values(e.Headers))
	for _, headers := range []map[string]string{e.Headers, e.Effects.Headers, e.Prepare.Headers, e.Fail.Headers} {
		secrets = append(secrets, headerSecrets(headers)...)
	}
	for _, address := range append([]string{e.URL, e.AllowlistURL, e.Effects.URL, e.Prepare.URL, e.Fail.URL, launch.Path, launch.Ready}, e.Replicas...) {
		secrets = append(secrets, redact.URLSecrets(address)...)
	}
	if sql := e.Effects.SQL; sql != nil {
		secrets = append(secrets, redact.CommandSecrets(cmp.Or(sql.DSN, os.Getenv(sql.DSNEnv)))...)
	}
	for name, written := range launch.Env {
		value, referred := expand(written)
		secrets = slices.Concat(secrets, referred, redact.SettingSecrets(name, value), redact.SettingSecrets(name, written))
	}
	commands := strings.Join([]string{launch.Cmd, e.Effects.Cmd, e.Prepare.Cmd, e.Fail.Cmd, e.RestartCmd}, "\n")
	expanded, referred := expand(commands + "\n" + strings.Join(launch.Args, " "))
	secrets = slices.Concat(secrets, referred, redact.CommandSecrets(commands), redact.CommandSecrets(expanded))
	// A command inherits the environment, and a handler whose output is given shares it.
	if strings.TrimSpace(commands) != "" || e.Output != nil {
		for _, variable := range os.Environ() {
			name, value, _ := strings.Cut(variable, "=")
			secrets = append(secrets, redact.InheritedSecrets(name, value)...)
		}
	}
	return secrets
}

func signingSecrets(e harness.Endpoint) []string {
	return []string{e.Secret, e.PreviousSecret, e.RetiredSecret}
}

func headerSecrets(headers map[string]string) (secrets []string) {
	for name, value := range canonical(headers) {
		if name == "Accept" || name == "Content-Type" || name == "Host" {
			continue
		}
		secrets = append(append(secrets, value), redact.CommandSecrets(value)...)
		if _, token, found := strings.Cut(value, " "); found && name == "Authorization" {
			secrets = append(secrets, token)
		}
	}
	return secrets
}

// expand fills in those variables of a text that are set here, and returns what is secret in their values.
func expand(text string) (expanded string, secrets []string) {
	expanded = variableReference.ReplaceAllStringFunc(text, func(reference string) string {
		name := cmp.Or(variableReference.FindStringSubmatch(reference)[1:]...)
		value, set := os.LookupEnv(name)
		if !set {
			return reference
		}
		secrets = append(secrets, redact.SettingSecrets(name, value)...)
		return value
	})
	return expanded, secrets
}
