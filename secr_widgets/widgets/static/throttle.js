// Messages that come in streams, such as drags. Only the newest waits for a busy kernel.

/** @import { Model } from "./types.js" */

/** A message is given up for lost after this long. */
const LOST_MS = 5000;

export class Throttle {
  /**
   * @param {Model} model
   * @param {AbortSignal} signal Ends the listening.
   */
  constructor(model, signal) {
    this.model = model;
    /** @type {object | null} */
    this.next = null;
    this.unanswered = 0;
    this.sent = 0;
    /** @param {{id: string}} reply */
    const hear = ({ id }) => {
      if (id !== "done") return;
      this.unanswered = Math.max(0, this.unanswered - 1);
      if (this.next && this.free) this.send(this.next);
    };
    model.on("msg:custom", hear);
    signal.addEventListener("abort", () => model.off("msg:custom", hear));
  }

  get free() {
    if (performance.now() - this.sent > LOST_MS) this.unanswered = 0;
    return !this.unanswered;
  }

  /** Send this now, in place of anything that was waiting. */
  send(/** @type {object} */ message) {
    this.next = null;
    this.unanswered += 1;
    this.sent = performance.now();
    try {
      this.model.send(message);
    } catch {
      // The kernel has gone, and the widget says so.
    }
  }

  /** Send this as soon as the kernel is free, unless a newer one comes first. */
  offer(/** @type {object} */ message) {
    if (this.free) this.send(message);
    else this.next = message;
  }
}
