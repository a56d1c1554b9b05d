# Tests the fleet in fleet.yaml on four runners, and merges their reports. Copy it into .github/workflows/.
name: Integrator conformance

on:
  schedule:
    - cron: "0 3 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  shard:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: true # hookconform is a submodule in .hookconform

      - uses: ./.hookconform
        continue-on-error: true # the merge job gives the verdict, and fails if a shard is missing
        env:
          ACME_SECRET: ${{ secrets.ACME_SECRET }}
          GLOBEX_SECRET: ${{ secrets.GLOBEX_SECRET }}
        with:
          config: fleet.yaml
          shard: ${{ matrix.shard }}/${{ strategy.job-total }}
          args: --seed=${{ github.run_id }}

      - uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.shard }}
          path: hookconform-reports/report.json
          if-no-files-found: error

  merge:
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: true

      - uses: actions/setup-go@v5
        with:
          go-version-file: .hookconform/go.mod
          cache-dependency-path: .hookconform/go.sum

      - run: GOWORK=off go install -C .hookconform ./cmd/hookconform

      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*

      - run: >
          hookconform report merge shard-*/report.json --exit-code
          --report json=fleet/fleet.json
          --report 'html=fleet/integrators/{endpoint}.html'

      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: fleet
          path: fleet
