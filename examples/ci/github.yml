# Tests one staging endpoint. Copy it into .github/workflows/.
name: Webhook conformance

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  actions: read # for the SARIF report, in a private repository
  contents: read
  security-events: write # for the SARIF report

jobs:
  conformance:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: true # hookconform is a submodule in .hookconform

      - uses: ./.hookconform
        env:
          HOOKCONFORM_SECRET: ${{ secrets.WEBHOOK_SECRET }}
        with:
          provider: trevex
          url: https://staging.acme.example/webhook
          effects-url: https://staging.acme.example/test/effects/{resource_id}
          source: src

      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: conformance
          path: hookconform-reports

      - if: ${{ !cancelled() && hashFiles('hookconform-reports/report.sarif') != '' }}
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: hookconform-reports/report.sarif
