/** Unwinds compiled code when its cycles are used up. It is no `Error`, since stacks cost time. */
export class Pause {
  readonly isAsleep: boolean;
  /** It waits, and no alarm is set that could end the wait. */
  readonly isIdle: boolean;

  constructor(isAsleep: boolean, isIdle: boolean) {
    this.isAsleep = isAsleep;
    this.isIdle = isIdle;
  }
}
