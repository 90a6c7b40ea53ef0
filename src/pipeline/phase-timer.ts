/** Adds up the time that a run spends in each phase. A phase may be entered more than once. */
export class PhaseTimer {
  private readonly started = performance.now();
  private readonly milliseconds = new Map<string, number>();
  private current = { phase: 'connect', since: this.started };

  enter(phase: string): void {
    const now = performance.now();
    const ended = this.current;
    this.milliseconds.set(ended.phase, (this.milliseconds.get(ended.phase) ?? 0) + now - ended.since);
    this.current = { phase, since: now };
  }

  /** Returns the seconds of each phase so far, and their `total`. */
  seconds(): Record<string, number> {
    this.enter(this.current.phase);
    const seconds: Record<string, number> = {};
    for (const [phase, milliseconds] of this.milliseconds) seconds[phase] = Math.round(milliseconds) / 1000;
    seconds.total = Math.round(performance.now() - this.started) / 1000;
    return seconds;
  }
}
