# The gate on a grid that is generated and not committed. The default branch stores its report, which holds copies of the
# netlists. A pull request compares with that, and carries its proof.
name: Generated grid

on:
  push:
    branches: [main]
  pull_request:
  merge_group:
  schedule:
    - cron: "41 3 * * 1,4" # GitHub drops a cache that is unused for a week

permissions:
  contents: read
  pull-requests: write

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

env:
  IS_CHANGE: ${{ github.event_name == 'pull_request' || github.event_name == 'merge_group' }}

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v5
      - name: Generate the grid # your extractor goes here
        run: node dist/cli.js generate build/pdn --nodes 1000
      - name: Find the report of the base commit, or else the default branch's latest
        if: ${{ env.IS_CHANGE == 'true' }}
        uses: actions/cache/restore@v4
        with:
          path: ${{ runner.temp }}/report
          key: gridgate-${{ github.event.pull_request.base.sha || github.event.merge_group.base_sha }}
          restore-keys: gridgate-
      - id: gate
        uses: ./
        with:
          config: build/pdn/gridgate.yml
          baseline: ${{ env.IS_CHANGE == 'true' && format('{0}/report', runner.temp) || 'none' }}
          store-proof: ${{ env.IS_CHANGE == 'false' }}
          proof: ${{ env.IS_CHANGE == 'true' && format('{0}/report', runner.temp) || '' }}
          out: ${{ runner.temp }}/report
      - name: Store this commit's report
        if: ${{ !cancelled() && env.IS_CHANGE == 'false' && steps.gate.outputs.verdict != 'error' && steps.gate.outputs.report-path }}
        uses: actions/cache/save@v4
        with:
          path: ${{ runner.temp }}/report
          key: gridgate-${{ github.sha }}-${{ github.run_id }}-${{ github.run_attempt }}
      - if: ${{ !cancelled() && steps.gate.outputs.report-path }}
        uses: actions/upload-artifact@v4
        with:
          name: gridgate
          path: ${{ steps.gate.outputs.report-path }}
