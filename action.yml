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

outputs:
  verdict:
    description: One of pass, fail, undecided and error.
  worst-margin:
    description: The smallest proved distance to a limit, in volts. Empty if some node or check has no proved bound.
  report-path:
    description: The absolute path of the report's folder. Empty if no report was written.

runs:
  using: node24
  main: dist/action.js
