import type { Analysis } from "../result.ts";
import type { Analyse } from "./analysis.ts";
import { analyseStatic } from "./static.ts";
import { analyseTransient } from "./transient.ts";
import { analyseVectorless } from "./vectorless.ts";
import { analyseVectorlessDc } from "./vectorless-dc.ts";

export const ANALYSES: Record<Analysis, Analyse> = {
  static: analyseStatic,
  transient: analyseTransient,
  "vectorless-dc": analyseVectorlessDc,
  vectorless: analyseVectorless,
};
