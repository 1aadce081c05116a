name: CI

on:
  push:
    branches: [main]
  pull_request:
  merge_group:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    strategy:
      fail-fast: false
      matrix:
        node: [20, 24]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - run: bash .ci/run

  action:
    runs-on: ubuntu-latest
    timeout-minutes: 5
    steps:
      - uses: actions/checkout@v5
      - name: A healthy grid passes
        uses: ./
        with:
          config: fixtures/healthy/gridgate.yml
          baseline: none
          token: ""
      - name: A weak stripe is caught
        id: weak
        continue-on-error: true
        uses: ./
        with:
          config: fixtures/weak-stripe/gridgate.yml
          baseline: none
          token: ""
      - name: That step failed, on a violation
        env:
          OUTCOME: ${{ steps.weak.outcome }}
          VERDICT: ${{ steps.weak.outputs.verdict }}
        run: test "$OUTCOME/$VERDICT" = failure/fail
