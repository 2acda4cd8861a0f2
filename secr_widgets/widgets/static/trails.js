// Where each animal has just been, and so which way it faces.

import { HEADINGS } from "./markers.js";

const STEP_MS = 80;
const LENGTH = 9;

export class Trails {
  constructor() {
    /** @type {Float32Array[]} Earlier positions, the latest first. */
    this.past = [];
    /** @type {number[]} */
    this.headings = [];
    this.noted = 0;
    /** @type {number | undefined} */
    this.epoch = undefined;
  }

  /**
   * Note the animals' positions at `now`. A new `epoch` is a jump in time, which leaves no trail.
   * @type {(xy: Float32Array, now: number, epoch: number | undefined, moving: boolean) => void}
   */
  follow(xy, now, epoch, moving) {
    if (epoch !== this.epoch || 2 * this.headings.length !== xy.length) {
      this.past = [];
      this.epoch = epoch;
      this.headings = Array.from({ length: xy.length / 2 }, (_, i) => (7 * i) % HEADINGS);
    }
    if (!moving || now - this.noted < STEP_MS) return;
    const [last] = this.past;
    for (let i = 0; last && i < this.headings.length; i++) {
      const [east, north] = [xy[2 * i] - last[2 * i], xy[2 * i + 1] - last[2 * i + 1]];
      const turn = Math.atan2(-north, east) / (2 * Math.PI) + 1;
      if (east || north) this.headings[i] = Math.round(turn * HEADINGS) % HEADINGS;
    }
    this.past = [xy.slice(), ...this.past].slice(0, LENGTH);
    this.noted = now;
  }
}
