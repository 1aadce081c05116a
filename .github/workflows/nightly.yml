# The nightly regression, on a fixture: shards, their merge, a comparison with the night before, and a tracking issue.
# Its report is also the proof that the pull-request gate carries.
name: Nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

concurrency: nightly

env:
  CONFIG: fixtures/healthy/gridgate.yml

jobs:
  shard:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v5
      - name: Restore the checkpoint of an earlier attempt
        uses: actions/cache/restore@v4
        with:
          path: ${{ runner.temp }}/shard/*.checkpoint
          key: shard-${{ github.run_id }}-${{ matrix.shard }}-${{ github.run_attempt }}
          restore-keys: shard-${{ github.run_id }}-${{ matrix.shard }}-
      - id: shard
        uses: ./
        timeout-minutes: 345 # ends before the job's 6 hours do, so that the checkpoint is saved
        with:
          config: ${{ env.CONFIG }}
          shard: ${{ matrix.shard }}/${{ strategy.job-total }}
          store-proof: true
          out: ${{ runner.temp }}/shard
      - name: Save the checkpoint for a re-run
        if: ${{ !success() || steps.shard.outputs.checkpoint-path }} # a check's own timeout leaves the step green
        uses: actions/cache/save@v4
        with:
          path: ${{ runner.temp }}/shard/*.checkpoint
          key: shard-${{ github.run_id }}-${{ matrix.shard }}-${{ github.run_attempt }}
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.shard }}
          path: ${{ runner.temp }}/shard/*.bin
          overwrite: true

  merge:
    needs: shard
    if: ${{ !cancelled() }} # a lost shard is reported too
    runs-on: ubuntu-latest
    permissions:
      contents: read
      issues: write
    steps:
      - uses: actions/checkout@v5
      - uses: actions/download-artifact@v5
        with:
          pattern: shard-*
          path: ${{ runner.temp }}/shards
      - name: Restore the last report
        uses: actions/cache/restore@v4
        with:
          path: ${{ runner.temp }}/report
          key: nightly-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: nightly-
      - id: gate
        uses: ./
        with:
          config: ${{ env.CONFIG }}
          merge: ${{ runner.temp }}/shards
          baseline: ${{ runner.temp }}/report
          out: ${{ runner.temp }}/report
          issue: The nightly power grid check does not pass
      - name: Keep this report for the next night, and for pull requests
        if: ${{ !cancelled() && (steps.gate.outputs.verdict == 'pass' || steps.gate.outputs.verdict == 'fail') }}
        uses: actions/cache/save@v4
        with:
          path: ${{ runner.temp }}/report
          key: nightly-${{ github.run_id }}-${{ github.run_attempt }}
      - if: ${{ !cancelled() && steps.gate.outputs.report-path }}
        uses: actions/upload-artifact@v4
        with:
          name: gridgate
          path: ${{ steps.gate.outputs.report-path }}
          overwrite: true
