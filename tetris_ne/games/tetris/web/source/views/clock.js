/** Steps at a steady pace, with time left in each frame for the person and the screen. */

const WORKING_MILLISECONDS = 12;

/** A clock that takes steps until it is stopped, or they run out. */
export class Clock {
  pace = Number.POSITIVE_INFINITY; // steps a second
  #frame = 0;
  #step;
  #draw;

  /**
   * @param {() => boolean} step Takes a step, and tells whether there was one.
   * @param {() => void} draw Shows the steps of a frame.
   */
  constructor(step, draw) {
    this.#step = step;
    this.#draw = draw;
  }

  get isRunning() {
    return this.#frame !== 0;
  }

  start() {
    this.stop();
    this.#wait(performance.now());
  }

  stop() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
  }

  /** @param {number} since The time for which the last step was due. */
  #wait(since) {
    this.#frame = requestAnimationFrame(() => this.#tick(since));
  }

  /** @param {number} since */
  #tick(since) {
    const now = performance.now();
    const interval = 1000 / this.pace;
    // After a wait, as in a hidden tab, it does not hurry to catch up.
    let last = Math.max(since, now - interval - 2 * WORKING_MILLISECONDS);
    if (last + interval > now) {
      this.#wait(last);
      return;
    }
    let goesOn = true;
    do {
      goesOn = this.#step();
      last += interval;
    } while (goesOn && last + interval <= now && performance.now() < now + WORKING_MILLISECONDS);
    if (goesOn) {
      this.#wait(last);
    } else {
      this.stop();
    }
    this.#draw();
  }
}
