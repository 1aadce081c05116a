import { setImmediate as nextTurn } from "node:timers/promises";

/** Work that took longer than this is expected to again. */
const SLOW_MILLISECONDS = 2000;

/** Tells the caller when a signal would be noticed promptly, so that it can let one end the process at other times. */
export class Attention {
  private readonly tell: (isAttentive: boolean) => void;
  private resuming: NodeJS.Immediate | undefined;
  private isAnalysing = false;
  private isQuick = false;

  constructor(tell: (isAttentive: boolean) => void = () => {}) {
    this.tell = tell;
  }

  /** Runs an analysis. It counts as attentive from its first checkpoint on. */
  async during<Value>(analysis: () => Promise<Value>): Promise<Value> {
    this.isAnalysing = true;
    this.resume();
    try {
      return await analysis();
    } finally {
      this.isAnalysing = false;
      clearImmediate(this.resuming);
      // A signal that came during the analysis is delivered within two turns of the event loop.
      for (const _ of [1, 2]) await nextTurn();
      this.tell(false);
    }
  }

  /** Runs one of a grid's factorings. They have no checkpoints, and all take about as long as the last. */
  factoring<Value>(work: () => Value): Value {
    const started = performance.now();
    if (!this.isQuick) this.tell(false);
    try {
      return work();
    } finally {
      this.isQuick = performance.now() - started < SLOW_MILLISECONDS;
      if (this.isAnalysing) this.resume();
    }
  }

  private resume(): void {
    clearImmediate(this.resuming);
    this.resuming = setImmediate(() => this.tell(true));
  }
}
