# The pull-request gate, on two of the fixtures. Edit one of their netlists to see it at work.
name: Gate

on:
  push:
    branches: [main]
  pull_request:
  merge_group:

permissions:
  contents: read
  pull-requests: write

concurrency:
  group: ${{ github.workflow }}-${{ github.event.pull_request.number || github.sha }}
  cancel-in-progress: true

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    strategy:
      fail-fast: false
      matrix:
        include:
          - { fixture: healthy, fail-on: violations }
          - { fixture: weak-stripe, fail-on: regressions }
    steps:
      - uses: actions/checkout@v5
      - name: Restore the nightly proof
        if: ${{ matrix.fixture == 'healthy' }}
        uses: actions/cache/restore@v4
        with:
          path: ${{ runner.temp }}/report
          key: nightly-${{ github.sha }}
          restore-keys: nightly-
      - id: gate
        # A first push has no earlier version, so there the weak stripe would be a regression.
        if: ${{ !github.event.created || matrix.fail-on == 'violations' }}
        uses: ./
        with:
          config: fixtures/${{ matrix.fixture }}/gridgate.yml
          fail-on: ${{ matrix.fail-on }}
          proof: ${{ matrix.fixture == 'healthy' && format('{0}/report', runner.temp) || '' }}
      - if: ${{ !cancelled() && steps.gate.outputs.report-path }}
        uses: actions/upload-artifact@v4
        with:
          name: gridgate-${{ matrix.fixture }}
          path: ${{ steps.gate.outputs.report-path }}
