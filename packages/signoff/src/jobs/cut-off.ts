// Keeps a `timeout` over work that has no checkpoints, such as matching patterns or factoring a matrix.

import { createContext, Script } from "node:vm";
import { Stopped } from "./stop.ts";

/** Such work leaves nothing to report if it is cut off, so it may overrun by this much. */
const GRACE_MILLISECONDS = 5000;
/** The longest time that a script can be given. */
const MAX_MILLISECONDS = 2 ** 32 - 1;

let watched: { readonly context: { work?: () => unknown }; readonly call: Script } | undefined;

/** The time by which the present stage of a grid's run must end. */
export class CutOff {
  private deadline = Infinity;

  /** Begins a stage that has a `timeout` in seconds, or none. */
  restart(timeout = Infinity): void {
    this.deadline = Date.now() + 1000 * timeout + GRACE_MILLISECONDS;
  }

  /** Gives the milliseconds left, or throws `Stopped`. */
  check(): number {
    const left = Math.ceil(this.deadline - Date.now());
    if (left <= 0) throw new Stopped("timeout");
    return left;
  }

  /**
   * Runs `work`, or throws `Stopped` from wherever it has got to. Its `finally` blocks are then skipped, so it must hold
   * no lock, and leave nothing half built where later work would find it.
   */
  run<Value>(work: () => Value): Value {
    const timeout = this.check();
    if (timeout > MAX_MILLISECONDS) return work();
    watched ??= { context: createContext({}), call: new Script("work()") };
    watched.context.work = work;
    try {
      return watched.call.runInContext(watched.context, { timeout, displayErrors: false });
    } catch (error) {
      throw (error as NodeJS.ErrnoException)?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT" ? new Stopped("timeout") : error;
    } finally {
      watched.context.work = undefined;
    }
  }
}
