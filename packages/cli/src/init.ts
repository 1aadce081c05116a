import { lstatSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { repositoryOf } from "@gridgate/inputs";
import { createFile, printable, writing } from "@gridgate/report";
import { InputError, starterConfig, surveyNetlists } from "@gridgate/signoff";
import { wantsColor } from "./color.ts";
import { surveyText } from "./inspect.ts";
import { ACTION, workflowText } from "./workflow.ts";

const WORKFLOW = ".github/workflows/gridgate.yml";

/** `gridgate init`. */
export async function init(netlists: readonly string[], config: string): Promise<void> {
  const folder = dirname(resolve(config));
  if (isTaken(config)) {
    const message = `${config} already exists, so nothing was written.`;
    throw new InputError({ code: "file-in-the-way", message, hint: "Move it, or name another file with --config." });
  }
  const survey = await surveyNetlists(netlists);
  const paths = netlists.map((netlist) => pathFrom(folder, netlist));
  const text = starterConfig(survey, paths);
  if (text === undefined) {
    const [first, ...others] = survey.diagnostics.filter(({ severity }) => severity === "error");
    throw new InputError(first, ...others);
  }
  const root = repositoryOf(folder) ?? (isOutside(".", folder) ? folder : ".");
  const workflow = pathFrom(".", join(root, WORKFLOW));
  create(config, text);
  const hadWorkflow = isTaken(workflow);
  if (!hadWorkflow) create(workflow, workflowText(pathFrom(root, config)));

  const outside = netlists.find((netlist) => isOutside(root, netlist));
  const lines = [
    survey.nets.length > 0
      ? `Wrote ${config}. Set its limits, then run gridgate check.`
      : `Wrote ${config}. Name the missing pads or loads in it, then run gridgate check.`,
    hadWorkflow
      ? `Left ${workflow} as it is.`
      : `Wrote ${workflow}. Replace ${ACTION} in it with gridgate's repository and a tag.`,
    ...(outside ? [`The workflow cannot read ${outside} until it is inside the repository.`] : []),
  ];
  process.stdout.write(`${surveyText(survey, wantsColor(process.stdout))}\n`);
  for (const line of lines) process.stdout.write(`${printable(line)}\n`);
}

/** A symbolic link counts, wherever it leads. */
function isTaken(path: string): boolean {
  return writing(dirname(path), () => lstatSync(path, { throwIfNoEntry: false }) !== undefined);
}

function create(path: string, text: string): void {
  writing(dirname(path), () => createFile(path, text));
}

function pathFrom(folder: string, path: string): string {
  return relative(folder, path).replaceAll(sep, "/");
}

function isOutside(folder: string, path: string): boolean {
  return pathFrom(folder, path).split("/")[0] === "..";
}
