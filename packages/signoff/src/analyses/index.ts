import { gridScope } from "../branches/scope.ts";
import type { Analysis } from "../result.ts";
import type { Method } from "./analysis.ts";
import { analyseEsd, esdScope } from "./esd.ts";
import { analyseLeakage, leakageScope } from "./leakage.ts";
import { LIFETIME, VECTORLESS_LIFETIME } from "./lifetime/index.ts";
import { analyseStatic } from "./static.ts";
import { TIMING } from "./timing/index.ts";
import { analyseTransient } from "./transient.ts";
import { analyseVectorless } from "./vectorless.ts";
import { analyseVectorlessDc } from "./vectorless-dc.ts";

export const ANALYSES: Record<Analysis, Method> = {
  static: { scope: gridScope, analyse: analyseStatic },
  transient: { scope: gridScope, analyse: analyseTransient },
  "vectorless-dc": { scope: gridScope, analyse: analyseVectorlessDc },
  vectorless: { scope: gridScope, analyse: analyseVectorless },
  leakage: { scope: leakageScope, analyse: analyseLeakage },
  esd: { scope: esdScope, analyse: analyseEsd },
  lifetime: LIFETIME,
  "vectorless-lifetime": VECTORLESS_LIFETIME,
  timing: TIMING,
};
