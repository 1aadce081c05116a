import { DECAPS, DEFAULTS, type GridOptions, MAX_NODES, MIN_NODES } from "@gridgate/generator";
import { Command, Option } from "commander";
import { integer, path } from "./arguments.ts";
import type { CheckFlags } from "./check.ts";
import type { FixFlags } from "./fix.ts";
import type { ProbeFlags } from "./probe.ts";

const EXIT_HELP = `
Exit codes:
  0   every node in scope is proved within its limits, or waived
  1   a violation
  2   bad input or usage
  3   undecided
  70  internal error`;

const FIX_EXIT_HELP = `
Exit codes:
  0   the check passes on the written files
  1   it does not; the files hold the best result found
  2   bad input or usage
  70  internal error`;

/** The command line. A command's code loads only when it runs, and hands its exit code to `exit`. */
export function program(version: string, exit: (code: number) => void): Command {
  const root = new Command("gridgate")
    .description("Proves that no current within budget breaks a power grid's voltage limits.")
    .version(version)
    .showHelpAfterError("(add --help for usage)")
    .exitOverride();

  root
    .command("check")
    .description("run the checks of a config, or check netlists as they are written")
    .argument("[netlist...]", "the SPICE files of one grid, to check against --limit with no config")
    .option("-c, --config <file>", "the config to run", path, "gridgate.yml")
    .option("--limit <noise>", "the most noise allowed in the netlists, such as 5% or 40mV")
    .option("--out <folder>", "where to write the report's files", path, "gridgate-out")
    .option("--jobs <n>", "the most threads to use (default: one for each core)", integer(1, 1024))
    .option("--shard <i/n>", "run part i of n, such as 2/8, for gridgate merge; run it again to resume")
    .option(
      "--store-proof",
      "bound every node in time on its own, so that the report is the best --proof for later runs",
    )
    .option(
      "--proof <folder>",
      "an earlier report whose bounds in time to carry, so that only the edit is paid for",
      path,
    )
    .addOption(baselineOption())
    .addOption(failOnOption())
    .addOption(looseningOption())
    .addHelpText("after", EXIT_HELP)
    .action(async (netlists: string[], flags: CheckFlags, command: Command) => {
      const misuse = inputMisuse(netlists, command) ?? limitMisuse(netlists, flags) ?? baselineMisuse(flags);
      if (misuse) command.error(`error: ${misuse}`);
      const { check } = await import("./check.ts");
      exit(await check(netlists, flags));
    });

  root
    .command("merge")
    .description("join the shards of a config's run into one verdict and report")
    .argument("<shard...>", "the shards' --out folders, a folder that holds them, or their shard files")
    .option("-c, --config <file>", "the config that the shards ran", path, "gridgate.yml")
    .option("--out <folder>", "where to write the report's files", path, "gridgate-out")
    .addOption(baselineOption())
    .addOption(failOnOption())
    .addOption(looseningOption())
    .addHelpText("after", EXIT_HELP)
    .action(async (shards: string[], flags: CheckFlags, command: Command) => {
      const misuse = baselineMisuse(flags);
      if (misuse) command.error(`error: ${misuse}`);
      const { check } = await import("./check.ts");
      exit(await check([], flags, shards));
    });

  root
    .command("fix")
    .description("find wider wires and decaps that make a config's checks pass, and write them as copies and a patch")
    .option("-c, --config <file>", "the config whose checks are to pass", path, "gridgate.yml")
    .option("--out <folder>", "where to write the netlists, config, patch and table", path, "gridgate-fix")
    .option("--jobs <n>", "the most threads to use (default: one for each core)", integer(1, 1024))
    .addHelpText("after", FIX_EXIT_HELP)
    .action(async (flags: FixFlags) => {
      const { fix } = await import("./fix.ts");
      exit(await fix(flags));
    });

  root
    .command("init")
    .description("write a starter config and a GitHub workflow for netlists, overwriting nothing")
    .argument("<netlist...>", "the SPICE or DSPF files of one grid")
    .option("-c, --config <file>", "the config to write", path, "gridgate.yml")
    .action(async (netlists: string[], { config }: { config: string }) => {
      const { init } = await import("./init.ts");
      await init(netlists, config);
    });

  root
    .command("inspect")
    .description("print the nets, pads, loads and faults of netlists, or of a config's grids")
    .argument("[netlist...]", "the SPICE or DSPF files of one grid, to inspect with no config")
    .option("-c, --config <file>", "the config whose grids to inspect", path, "gridgate.yml")
    .action(async (netlists: string[], { config }: { config: string }, command: Command) => {
      const misuse = inputMisuse(netlists, command);
      if (misuse) command.error(`error: ${misuse}`);
      const { inspect } = await import("./inspect.ts");
      exit(await inspect(netlists, config));
    });

  root
    .command("design")
    .description("choose a pitch for each tile of a floorplan, and write a grid that is proved to pass")
    .argument("<floorplan>", "a YAML file of the die, layers, pads, blocks and limits", path)
    .requiredOption("--out <folder>", "where to write grid.sp, gridgate.yml and pitches.csv, overwriting nothing", path)
    .action(async (floorplan: string, { out }: { out: string }) => {
      const { design } = await import("./design.ts");
      exit(await design(floorplan, out));
    });

  root
    .command("probe")
    .description("estimate one node's voltage by random walks, with no verdict")
    .argument("<netlist>", "a SPICE or DSPF file", path)
    .argument("<node>", "the node's name")
    .option("--at <time>", "a moment under the netlist's waveforms, such as 1.5ns (default: DC)")
    .option("--tolerance <voltage>", "the width of the 99% confidence interval to reach", "1mV")
    .action(async (netlist: string, node: string, flags: ProbeFlags) => {
      const { probe } = await import("./probe.ts");
      await probe(netlist, node, flags);
    });

  root
    .command("generate")
    .description("write a synthetic grid and its config, overwriting nothing")
    .argument("<folder>", "where to write grid.sp and gridgate.yml", path)
    .option("--nodes <n>", "about how many nodes", integer(MIN_NODES, MAX_NODES), DEFAULTS.nodes)
    .option("--seed <n>", "the same seed gives the same grid", integer(0, 2 ** 32 - 1), DEFAULTS.seed)
    .addOption(
      new Option("--decaps <where>", "from each net to node 0, between the two nets, or none")
        .choices(DECAPS)
        .default(DEFAULTS.decaps),
    )
    .option("--transient", "give the loads PULSE waveforms, and add a transient check", DEFAULTS.transient)
    .action(async (folder: string, options: GridOptions) => {
      const { generate } = await import("./generate.ts");
      generate(folder, options);
    });

  return root;
}

function baselineOption(): Option {
  return new Option("--baseline <ref|folder>", "compare with a git ref, or with an earlier report").argParser(path);
}

function failOnOption(): Option {
  const description = "what the exit code follows (default: violations)";
  return new Option("--fail-on <what>", description).choices(["violations", "regressions"]);
}

function looseningOption(): Option {
  return new Option("--fail-on-loosening", "also fail if the run asks less of the grid than the baseline did");
}

function baselineMisuse({ baseline, failOn, failOnLoosening }: CheckFlags): string | undefined {
  if (failOnLoosening && baseline === undefined) return "--fail-on-loosening needs a --baseline";
  return failOn === "regressions" && baseline === undefined ? "--fail-on regressions needs a --baseline" : undefined;
}

function inputMisuse(netlists: readonly string[], command: Command): string | undefined {
  if (netlists.some((name) => /\.ya?ml$/i.test(name))) {
    return `a config goes after -c: gridgate ${command.name()} -c gridgate.yml`;
  }
  const configGiven = command.getOptionValueSource("config") === "cli";
  return configGiven && netlists.length > 0 ? "give netlists or --config, not both" : undefined;
}

function limitMisuse(netlists: readonly string[], { limit }: CheckFlags): string | undefined {
  if (netlists.length === 0) {
    return limit === undefined ? undefined : "--limit needs a netlist; a config sets its own limits";
  }
  return limit === undefined ? "a netlist needs a limit, such as --limit 5%" : undefined;
}
