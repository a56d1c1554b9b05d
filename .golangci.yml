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
    - forbidigo
    - gocognit
    - gocritic
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    # Imports point down the table in docs/architecture.md. The top layer lists what
    # it may not import, and the others all that they may.
    depguard:
      rules:
        runs:
          files: ["!$test", "**/internal/run/**", "**/internal/results/**"]
          list-mode: lax
          deny:
            - pkg: github.com/hookconform/hookconform/conformance
            - pkg: github.com/hookconform/hookconform/internal/cli
        steps:
          files: ["!$test", "**/steps/**", "**/internal/check/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/harness
            - github.com/hookconform/hookconform/report$
            - github.com/hookconform/hookconform/internal/check
            - github.com/hookconform/hookconform/internal/suite
            - github.com/hookconform/hookconform/internal/endpoint
            - github.com/hookconform/hookconform/internal/constanttime
            - github.com/hookconform/hookconform/internal/provider
            - github.com/hookconform/hookconform/internal/network
            - github.com/hookconform/hookconform/internal/support
        evidence:
          files: ["!$test", "**/internal/endpoint/**", "**/internal/constanttime/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/harness
            - github.com/hookconform/hookconform/report$
            - github.com/hookconform/hookconform/internal/endpoint
            - github.com/hookconform/hookconform/internal/constanttime
            - github.com/hookconform/hookconform/internal/provider
            - github.com/hookconform/hookconform/internal/network
            - github.com/hookconform/hookconform/internal/support
        specification:
          files: ["!$test", "**/features/**", "**/internal/suite/**", "**/harness/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/features
            - github.com/hookconform/hookconform/report$
            - github.com/hookconform/hookconform/internal/check/ledger
            - github.com/hookconform/hookconform/internal/provider/profile
            - github.com/hookconform/hookconform/internal/support
        mocks:
          files: ["!$test", "**/mockproviders/**", "**/internal/mockserver/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/internal/mockserver
            - github.com/hookconform/hookconform/internal/provider
            - github.com/hookconform/hookconform/internal/network
            - github.com/hookconform/hookconform/internal/support
        provider:
          files: ["!$test", "**/internal/provider/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/fixtures$
            - github.com/hookconform/hookconform/mockproviders/profiles
            - github.com/hookconform/hookconform/internal/provider
            - github.com/hookconform/hookconform/internal/network
            - github.com/hookconform/hookconform/internal/support
        report:
          files: ["!$test", "**/report/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/report
            - github.com/hookconform/hookconform/internal/support
        foundations:
          files: ["!$test", "**/internal/check/ledger/**", "**/internal/network/**", "**/internal/support/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/internal/support
        reference-receiver:
          files: ["!$test", "**/fixtures/receiver/**"]
          list-mode: lax
          deny: [{pkg: github.com/hookconform/hookconform/}]
          allow:
            - github.com/hookconform/hookconform/internal/network/pki
            - github.com/hookconform/hookconform/internal/support/suggest
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^(os\.(Setenv|Unsetenv|Clearenv|Chdir|Exit)|signal\.\w+|debug\.Set\w+|s?log\.Set\w+|sql\.Register|http\.Handle(Func)?|(syscall|unix)\.(Umask|Prctl|Setrlimit|Setpriority))$
          msg: this changes the whole process, which belongs to the program that imports us
    gocognit:
      min-complexity: 25
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling
    rules:
      - linters: [forbidigo]
        path: (^|/)cmd/|^examples/|^internal/dev/|_test\.go$
formatters:
  enable:
    - gofmt
