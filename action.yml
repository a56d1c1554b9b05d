name: hookconform
description: Play a webhook provider against an endpoint and judge it. Pass the signing secret in the step's env.

inputs:
  config:
    description: A configuration file. Either this, or provider and url, is needed.
  provider:
    description: A built-in provider's name, or a profile's file.
  url:
    description: The endpoint's address.
  effects-url:
    description: The effect probe's address, with {resource_id} in it.
  source:
    description: The folder of the endpoint's source, for the constant-time check.
  shard:
    description: The part of a fleet to test, as i/n with i from 1.
  args:
    description: Further arguments of hookconform run, one to a line. No shell reads them.
  reports:
    description: The folder for the JSON, JUnit, HTML, Markdown and SARIF reports.
    default: hookconform-reports
  binary:
    description: A hookconform program that is already there. Without it, Go is set up and the action builds its own.

outputs:
  exit-code:
    description: The exit code of hookconform run.
    value: ${{ steps.run.outputs.exit-code }}

runs:
  using: composite
  steps:
    - if: inputs.binary == ''
      uses: actions/setup-go@v5
      with:
        go-version: "1.26"
        cache: false

    - if: inputs.binary == ''
      shell: bash
      # A go.work in the caller's repository would refuse a module that it does not list.
      run: GOWORK=off CGO_ENABLED=0 go build -C "$GITHUB_ACTION_PATH" -o "$RUNNER_TEMP/hookconform" ./cmd/hookconform

    # An input that was written into the script would be run as code, so each comes through the environment.
    - id: run
      shell: bash
      env:
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_PROVIDER: ${{ inputs.provider }}
        INPUT_URL: ${{ inputs.url }}
        INPUT_EFFECTS_URL: ${{ inputs.effects-url }}
        INPUT_SOURCE: ${{ inputs.source }}
        INPUT_SHARD: ${{ inputs.shard }}
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_REPORTS: ${{ inputs.reports }}
        INPUT_BINARY: ${{ inputs.binary }}
      run: |
        args=(run)
        option() { if [[ -n $2 ]]; then args+=("--$1=$2"); fi; }
        option config "$INPUT_CONFIG"
        option provider "$INPUT_PROVIDER"
        option url "$INPUT_URL"
        option effects-url "$INPUT_EFFECTS_URL"
        option source "$INPUT_SOURCE"
        option shard "$INPUT_SHARD"
        while read -r line; do
          if [[ -n $line ]]; then args+=("$line"); fi
        done <<<"${INPUT_ARGS//$'\r'/}"

        # A report left by an earlier step must not pass for this run's.
        stem="${INPUT_REPORTS:-.}/report"
        for pair in json:json junit:xml html:html markdown:md sarif:sarif; do
          rm -f -- "$stem.${pair#*:}"
          option report "${pair%:*}=$stem.${pair#*:}"
        done

        # The output quotes the endpoint, whose words the runner must not take for commands.
        resume=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
        echo "::stop-commands::$resume"
        code=0
        "${INPUT_BINARY:-$RUNNER_TEMP/hookconform}" "${args[@]}" 2>&1 || code=$?
        echo "::$resume::"

        echo "exit-code=$code" >>"$GITHUB_OUTPUT"
        if [[ -f $stem.md ]]; then cat -- "$stem.md" >>"$GITHUB_STEP_SUMMARY"; fi
        exit "$code"
