name: gridgate
description: Prove that no current within budget breaks your power grid's voltage limits
branding:
  icon: grid
  color: green

inputs:
  config:
    description: The config to run, relative to the workspace.
    default: gridgate.yml
  out:
    description: The folder for the report's files, relative to the workspace.
    default: gridgate-out
  jobs:
    description: The most threads to use. By default, one for each core.
    required: false
  baseline:
    description: >-
      What to compare with: a report's folder, a commit's full SHA, or none. By default, the branch that a pull request,
      push or merge group is bound for. Except on a push, grids that it has unchanged are then skipped.
    required: false
  store-proof:
    description: Whether to bound every node in time on its own, so that the report is the best proof for later runs to carry.
    default: "false"
  proof:
    description: >-
      The folder of an earlier report, outside the workspace. Its bounds in time are carried across the change, so that only
      the nodes that the change may have put at risk are solved. If it is missing or does not fit, the run is cold and says so.
    required: false
  fail-on:
    description: What fails the step, either violations or regressions.
    default: violations
  fail-on-loosening:
    description: Whether the step also fails if the change asks less of the grid than the baseline did, or if that cannot be told.
    default: "false"
  comment-key:
    description: Any text that tells this step's comment from that of another step with the same config.
    default: ${{ toJSON(matrix) }}
  token:
    description: The token for the comment and the tracking issue, and to fetch the baseline. If it is empty, nothing is posted.
    default: ${{ github.token }}
  shard:
    description: The part of the run to do, such as 2/8. The step then fails only on an error, and the merge is the gate.
    required: false
  merge:
    description: The folders that hold the shards to merge, one a line.
    required: false
  issue:
    description: The title of an issue to keep open, with the current report, for as long as the verdict is not pass.
    required: false

outputs:
  verdict:
    description: One of pass, fail, undecided and error; or skipped, if no grid changed.
  regressions:
    description: The verdict on regressions alone, as one of pass, fail, undecided and error. Empty without a baseline.
  worst-margin:
    description: The smallest proved distance to a limit, in volts. Empty if some node or check has no proved bound.
  report-path:
    description: The absolute path of the report's folder. Empty if no report was written.
  checkpoint-path:
    description: The absolute path of a shard's checkpoint, if it has work left for a re-run.

runs:
  using: node24
  main: dist/action.js
