// One round of requests at a time. The next is timed from the end of the last, so a stalled tab holds no queue.

import { meter } from "./api.js";

const INTERVAL_MS = 1000;
const LONGEST_INTERVAL_MS = 30_000;
// The wait is at least this many times what a round cost the venue, so costly pages refresh less often.
const REST_TO_WORK = 40;

export class Poller {
  paused = false;
  #round;
  #timer;
  #running = false;
  #askedAgain = false;
  #lastCost = 0;

  /** `round(unasked)` loads and draws the page, and never throws. */
  constructor(round) {
    this.#round = round;
    document.addEventListener("visibilitychange", () => this.#tick());
  }

  /** Run a round for the user, now or as soon as this one ends. */
  refresh() {
    if (this.#running) this.#askedAgain = true;
    else this.#run(false);
  }

  #tick() {
    if (!this.#running && !this.paused && !document.hidden) this.#run(true);
  }

  async #run(unasked) {
    clearTimeout(this.#timer);
    this.#running = true;
    meter.spent = 0;
    try {
      await this.#round(unasked);
    } finally {
      this.#running = false;
      // The lesser of two rounds, since a route's first call and a page's first search are dear only once.
      const cost = Math.min(meter.spent, this.#lastCost);
      this.#lastCost = meter.spent;
      const wait = Math.min(Math.max(INTERVAL_MS, cost * REST_TO_WORK), LONGEST_INTERVAL_MS);
      this.#timer = setTimeout(() => this.#tick(), wait);
    }
    if (this.#askedAgain) {
      this.#askedAgain = false;
      this.#run(false);
    }
  }
}

/** Ask for the page to be loaded again, or only drawn again from what it has. */
export const reload = () => dispatchEvent(new Event("console-reload"));
export const redraw = () => dispatchEvent(new Event("console-redraw"));
