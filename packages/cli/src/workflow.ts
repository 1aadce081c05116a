export const ACTION = "OWNER/gridgate@REF";

/** A GitHub workflow that gates pull requests on a config, given by its path in the repository. */
export function workflowText(config: string): string {
  // GitHub evaluates its expressions even inside quotes, so their opening is itself written as one.
  const path = JSON.stringify(config.replaceAll("${{", () => `\${{ '\${{' }}`));
  return `name: Power grid
on:
  pull_request:
    types: [opened, synchronize, reopened, labeled, unlabeled]
  merge_group:
permissions:
  contents: read
  pull-requests: write # for the comment
concurrency:
  group: \${{ github.workflow }}-\${{ github.ref }}
  cancel-in-progress: true
jobs:
  gridgate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          lfs: true
      - id: gate
        uses: ${ACTION} # the repository that holds gridgate, at a tag or commit
        with:
          config: ${path}
          # A change that asks less of the grid fails, until someone gives it the label loosening-approved.
          fail-on-loosening: \${{ github.event_name == 'pull_request' && !contains(github.event.pull_request.labels.*.name, 'loosening-approved') }}
      - if: \${{ !cancelled() && steps.gate.outputs.report-path }}
        uses: actions/upload-artifact@v4 # on GitHub Enterprise Server, v3
        with:
          name: gridgate
          path: \${{ steps.gate.outputs.report-path }}
`;
}
