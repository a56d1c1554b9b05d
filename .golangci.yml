version: "2"
run:
  allow-serial-runners: true
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocognit
    - gocritic
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    # Imports point down the table in docs/architecture.md. The upper layers list what
    # they may not import, and the lower ones all that they may.
    depguard:
      rules:
        engine:
          files: ["!$test", "**/internal/engine/**"]
          list-mode: lax
          deny:
            - pkg: github.com/hookconform/hookconform/conformance
            - pkg: github.com/hookconform/hookconform/internal/fleet
            - pkg: github.com/hookconform/hookconform/internal/demo
        steps:
          files: ["!$test", "**/steps/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/internal/session
            - github.com/hookconform/hookconform/internal/suite
            - github.com/hookconform/hookconform/internal/variation
        checks:
          files: ["!$test", "**/internal/session/**"]
          list-mode: lax
          deny:
            - pkg: github.com/hookconform/hookconform/conformance
            - pkg: github.com/hookconform/hookconform/internal/fleet
            - pkg: github.com/hookconform/hookconform/internal/demo
            - pkg: github.com/hookconform/hookconform/internal/engine
            - pkg: github.com/hookconform/hookconform/steps
        evidence:
          files: ["!$test", "**/internal/target/**", "**/internal/probe/**", "**/internal/launch/**", "**/internal/timing/**", "**/internal/sourcecheck/**"]
          list-mode: lax
          deny:
            - pkg: github.com/hookconform/hookconform/conformance
            - pkg: github.com/hookconform/hookconform/internal/fleet
            - pkg: github.com/hookconform/hookconform/internal/demo
            - pkg: github.com/hookconform/hookconform/internal/engine
            - pkg: github.com/hookconform/hookconform/steps
            - pkg: github.com/hookconform/hookconform/internal/session
        specification:
          files: ["!$test", "**/features/**", "**/internal/suite/**", "**/harness/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/features
            - github.com/hookconform/hookconform/report
            - github.com/hookconform/hookconform/internal/ledger
            - github.com/hookconform/hookconform/internal/profile
            - github.com/hookconform/hookconform/internal/settings
            - github.com/hookconform/hookconform/internal/suggest
            - github.com/hookconform/hookconform/internal/textfile
            - github.com/hookconform/hookconform/internal/yamlfile
        senders:
          files: ["!$test", "**/mockproviders/**", "**/internal/server/**", "**/internal/load/**", "**/internal/variation/**"]
          list-mode: lax
          deny:
            - pkg: github.com/hookconform/hookconform/conformance
            - pkg: github.com/hookconform/hookconform/internal/fleet
            - pkg: github.com/hookconform/hookconform/internal/demo
            - pkg: github.com/hookconform/hookconform/internal/engine
            - pkg: github.com/hookconform/hookconform/steps
            - pkg: github.com/hookconform/hookconform/internal/session
            - pkg: github.com/hookconform/hookconform/internal/target
            - pkg: github.com/hookconform/hookconform/internal/probe
            - pkg: github.com/hookconform/hookconform/internal/launch
            - pkg: github.com/hookconform/hookconform/internal/timing
            - pkg: github.com/hookconform/hookconform/internal/sourcecheck
            - pkg: github.com/hookconform/hookconform/features
            - pkg: github.com/hookconform/hookconform/internal/suite
            - pkg: github.com/hookconform/hookconform/harness
        provider:
          files: ["!$test", "**/internal/sender/**", "**/internal/profile/**", "**/internal/payload/**", "**/internal/wire/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/fixtures$
            - github.com/hookconform/hookconform/mockproviders/profiles
            - github.com/hookconform/hookconform/internal/profile
            - github.com/hookconform/hookconform/internal/payload
            - github.com/hookconform/hookconform/internal/wire
            - github.com/hookconform/hookconform/internal/atomicfile
            - github.com/hookconform/hookconform/internal/suggest
            - github.com/hookconform/hookconform/internal/textfile
            - github.com/hookconform/hookconform/internal/yamlfile
        report:
          files: ["!$test", "**/report/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/report
            - github.com/hookconform/hookconform/internal/plain
        helpers:
          files: ["!$test", "**/internal/ledger/**", "**/internal/atomicfile/**", "**/internal/excerpt/**", "**/internal/pki/**", "**/internal/plain/**", "**/internal/redact/**", "**/internal/settings/**", "**/internal/shell/**", "**/internal/suggest/**", "**/internal/textfile/**", "**/internal/version/**", "**/internal/yamlfile/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/internal/atomicfile
            - github.com/hookconform/hookconform/internal/excerpt
            - github.com/hookconform/hookconform/internal/pki
            - github.com/hookconform/hookconform/internal/plain
            - github.com/hookconform/hookconform/internal/redact
            - github.com/hookconform/hookconform/internal/settings
            - github.com/hookconform/hookconform/internal/shell
            - github.com/hookconform/hookconform/internal/suggest
            - github.com/hookconform/hookconform/internal/textfile
            - github.com/hookconform/hookconform/internal/version
            - github.com/hookconform/hookconform/internal/yamlfile
        reference-receiver:
          files: ["!$test", "**/fixtures/receiver/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/internal/pki
            - github.com/hookconform/hookconform/internal/suggest
    gocognit:
      min-complexity: 25
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
