export const ACTION = "OWNER/gridgate@REF";

/** A GitHub workflow that gates pull requests on a config, given by its path in the repository. */
export function workflowText(config: string): string {
  // GitHub evaluates its expressions even inside quotes, so their opening is itself written as one.
  const path = JSON.stringify(config.replaceAll("${{", () => `\${{ '\${{' }}`));
  return `name: Power grid
on: [pull_request, merge_group]
permissions:
  contents: read
  pull-requests: write # for the comment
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
      - if: \${{ !cancelled() && steps.gate.outputs.report-path }}
        uses: actions/upload-artifact@v4
        with:
          name: gridgate
          path: \${{ steps.gate.outputs.report-path }}
`;
}
