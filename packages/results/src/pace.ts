import type { Diagnostic } from "@gridgate/netlist";
import type { NodeCounts } from "./result.ts";
import { roughTime } from "./units.ts";

/** A pace is not told from less time than this. */
const LEAST_SECONDS = 0.5;
/** Advice leaves this much to spare. */
const SAFETY = 1.5;

/** How fast each stage of a check advances. It bears on what a person is told, and never on a result. */
export class Pace {
  private readonly started = performance.now();
  private readonly stages = new Map<string, { seconds: number; done: number }>();
  private last = { stage: "", done: 0, total: 0, time: 0 };

  /** Takes note of some progress, and returns the seconds that its stage has left, if that can be told. */
  note(stage: string, done: number, total: number): number | undefined {
    const time = performance.now();
    const own = this.stages.get(stage) ?? { seconds: 0, done: 0 };
    if (stage === this.last.stage && done > this.last.done) {
      own.seconds += (time - this.last.time) / 1000;
      own.done += done - this.last.done;
    }
    this.stages.set(stage, own);
    this.last = { stage, done, total, time };
    return this.secondsFor(stage, total - done);
  }

  /** What would have let a check finish that timed out, if its pace was seen. */
  advice(timeout: number, { total, undecided, failed }: NodeCounts, hasShards: boolean): Diagnostic[] {
    const { stage, done, total: steps } = this.last;
    const forNodes = this.secondsFor("solving nodes", undecided);
    const left = forNodes ?? this.secondsFor(stage, steps - done);
    if (left === undefined || undecided === 0 || failed > 0) return [];
    const whole = SAFETY * ((performance.now() - this.started) / 1000 + left);
    const ways = [`timeout: ${roughTime(whole)}`];
    if (forNodes !== undefined && hasShards) {
      const fitting = Math.floor(((timeout / SAFETY ** 2) * undecided) / left);
      ways.push(`${Math.ceil(whole / timeout)} shards`);
      if (fitting > 0 && fitting < total) ways.push(`nodes: { riskiest: ${fitting} }, which proves only those`);
    }
    const message = `At the pace so far, the rest would take up to about ${roughTime(left)} more.`;
    const hint = `One of these should finish: ${ways.join("; ")}.`;
    return [{ severity: "note", code: "time-needed", message, hint }];
  }

  private secondsFor(stage: string, count: number): number | undefined {
    const { seconds = 0, done = 0 } = this.stages.get(stage) ?? {};
    return seconds >= LEAST_SECONDS && count > 0 ? (count * seconds) / done : undefined;
  }
}
