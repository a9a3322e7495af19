import { ecb_mix32 } from "../../../ecb/mix.ts";
import {
  type LateKind,
  MOST_STEPS,
} from "../../core/exceptions/_late_effects.ts";
import type { Run } from "../run/_run.ts";
import type { Moment } from "../run/_schedule.ts";
import { isClock, type Source } from "../run/_sources.ts";
import { StateAwareChoices } from "./_state_aware.ts";
import type { Finished, Runner } from "./_runner.ts";

/** How often an arrival follows the last one closely, to land in its handler. */
const BURST_CHANCE = 0.25;
const BURST_OFFERS = 8;
/** In some runs nearly all do, which fills queues. */
const FLOOD_CHANCE = 0.125;
const FLOOD_BURST_CHANCE = 0.95;
const LATE_CHANCE = 0.25;
const GOLDEN_RATIO_BITS = 0x9e3779b9;

/** Spreads a run's arrivals at random over as many offers as the last run had. */
class RandomChoices extends StateAwareChoices {
  override readonly skipsKnownWaits = true;
  override readonly roundsToOffer = 256;
  offers = 0;
  readonly #random: () => number;
  readonly #length: number;
  readonly #burstChance: number;
  #preemptionsLeft: number;
  /** The offer at which the next arrival comes. Undefined until it is drawn. */
  #due: number | undefined = undefined;
  #hasArrived = false;

  constructor(random: () => number, length: number, maxPreemptions: number) {
    super();
    this.#random = random;
    this.#length = length;
    this.#preemptionsLeft = maxPreemptions;
    this.#burstChance = random() < FLOOD_CHANCE
      ? FLOOD_BURST_CHANCE
      : BURST_CHANCE;
  }

  override wantsOffers(): boolean {
    return true;
  }

  override offer(run: Run, moment: "step" | "nap"): Source | undefined {
    const mayArrive = run.arrivalsLeft > 0 && this.#preemptionsLeft > 0;
    const isDue = mayArrive && this.offers >= (this.#due ??= this.#draw(run));
    const ready = isDue
      ? run.ready().filter((it) =>
        moment === "step" || !isClock(run.machine, it)
      )
      : [];
    if (ready.length === 0) return void this.offers++;
    this.#preemptionsLeft--;
    return this.force(run, moment, ready);
  }

  override offerLateness(_run: Run, kind: LateKind): number {
    if (this.#random() >= LATE_CHANCE) return 0;
    return 1 + Math.floor(this.#random() * MOST_STEPS[kind]);
  }

  override force(_run: Run, _moment: Moment, ready: readonly Source[]): Source {
    this.#due = undefined;
    this.#hasArrived = true;
    return ready[Math.floor(this.#random() * ready.length)];
  }

  override offerTime(): boolean {
    return this.#random() < 0.5;
  }

  #draw({ arrivalsLeft }: Run): number {
    if (this.#hasArrived && this.#random() < this.#burstChance) {
      return this.offers + Math.floor(this.#random() * BURST_OFFERS);
    }
    // The earliest of `arrivalsLeft` uniform draws.
    const share = 1 - this.#random() ** (1 / arrivalsLeft);
    return this.offers +
      Math.floor(share * (Math.max(this.#length - this.offers, 1) + 1));
  }
}

/** Runs random schedules, the same ones for the same seed. */
export class Sampler {
  readonly #runner: Runner;
  #state: number;
  #length = 0;

  constructor(runner: Runner, seed: number) {
    this.#runner = runner;
    this.#state = ecb_mix32(seed ^ ecb_mix32(seed / 2 ** 32));
  }

  next(): Finished {
    const { maxPreemptions = Infinity } = this.#runner.session.options;
    const random = () => {
      this.#state = this.#state + GOLDEN_RATIO_BITS | 0;
      return ecb_mix32(this.#state) / 2 ** 32;
    };
    const finished = this.#runner.run(
      { plan: undefined },
      () => new RandomChoices(random, this.#length, maxPreemptions),
    );
    this.#length = finished.choices.offers;
    return finished;
  }
}
