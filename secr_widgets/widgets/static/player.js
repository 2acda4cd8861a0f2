// The clock and the queue of frames. One player serves every view of a canvas.

/** @import { Animals, Model, Reply } from "./types.js" */

/** Seconds of frames to keep in hand: enough to cover a slow link and a redraw of the panels. */
const LOW_WATER = 1.5;
/** Seconds of frames kept when the rules of movement change, to play while new ones come. */
const KEEP = 0.4;
const BUSY_MS = 1200;
/** A request is repeated after this long, in case a dropped connection lost it. */
const RETRY_MS = 5000;
const EPSILON = 1e-6;

/** @param {DataView} view Its offset need not be zero, or a multiple of four. */
export function bytesOf(view) {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice().buffer;
}

export class Player {
  /** @param {Model} model */
  constructor(model) {
    this.model = model;
    this.name = Math.random().toString(36).slice(2);
    this.requests = 0;
    /** @type {{id: string, sent: number, first: number} | null} */
    this.waiting = null;
    /** @type {{time: number, xy: Float32Array, filled?: Uint8Array}[]} */
    this.queue = [];
    this.xy = new Float32Array(0);
    this.time = 0;
    this.reported = 0;
    this.lastTick = 0;
    this.lastMoved = 0;
    this.calm = matchMedia("(prefers-reduced-motion: reduce)");
    this.playback = model.get("playback");
    /** Whether the clock is waiting for frames. */
    this.stalled = false;
    this.restart();
    model.on("change:playback", () => this.follow());
    model.on("change:positions", () => this.follow());
    model.on("msg:custom", (reply, buffers) => this.receive(reply, buffers));
  }

  restart() {
    this.time = this.reported = this.playback.time ?? 0;
    this.xy = new Float32Array(bytesOf(this.model.get("positions")));
    this.queue = [{ time: this.time, xy: this.xy.slice() }];
    this.waiting = null;
  }

  follow() {
    const before = this.playback;
    const now = this.model.get("playback");
    this.playback = now;
    // The kernel is ahead of this page when another page has been playing.
    if (now.epoch === undefined || now.epoch !== before.epoch || now.time > this.time + 0.5) {
      this.restart();
    } else if (now.motion !== before.motion) {
      const horizon = this.time + KEEP * now.rate;
      this.queue = this.queue.filter((frame, i) => i < 2 || frame.time <= horizon);
      this.waiting = null;
    }
    if (now.playing !== before.playing) {
      // An occasion that ended as Pause was pressed was not committed, and must be told again.
      this.reported = now.committed;
      this.lastTick = 0;
      if (!now.playing) this.request(null, performance.now());
    }
  }

  /**
   * Move the clock on to `now`, in milliseconds. Views call this only while they are on screen.
   * @param {number} now
   */
  tick(now) {
    const { playing, rate, until, every = 1 } = this.playback;
    if (!playing || now === this.lastTick) return;
    const elapsed = this.lastTick ? Math.min(now - this.lastTick, 250) / 1000 : 0;
    this.lastTick = now;
    const wanted = Math.min(this.time + elapsed * rate, until);
    const last = this.queue[this.queue.length - 1].time;
    this.stalled = wanted > last + EPSILON;
    this.time = Math.min(wanted, last);
    while (this.queue.length > 1 && this.queue[1].time <= this.time) this.queue.shift();
    // For someone who asks for reduced motion, the map changes once a second and never glides.
    if (!this.calm.matches || now - this.lastMoved >= 1000 || this.time >= until) {
      this.lastMoved = now;
      this.interpolate();
    }

    const low = last < Math.min(this.time + LOW_WATER * rate, until - EPSILON);
    const [shown, told] = [this.time, this.reported].map((time) => (time + EPSILON) / every);
    const ended = Math.floor(shown) > Math.floor(told);
    if (this.waiting ? now - this.waiting.sent > RETRY_MS : low || ended) {
      this.request(low ? last : null, now);
    }
  }

  /** @param {number} now */
  busy(now) {
    return this.playback.playing && this.waiting !== null && now - this.waiting.first > BUSY_MS;
  }

  /**
   * The animals as they look at this moment: frames may say which markers are filled.
   * @param {Animals} animals
   * @returns {Animals}
   */
  restyle(animals) {
    const { filled } = this.queue[0];
    const caught = filled ? Array.from(filled, Boolean) : animals.caught;
    const { hollow } = animals;
    const colours = hollow
      ? animals.colours?.map((own, i) => (caught[i] ? own : hollow))
      : animals.colours;
    return { ...animals, caught, colours };
  }

  interpolate() {
    const [from, to = from] = this.queue;
    const share = to === from ? 0 : (this.time - from.time) / (to.time - from.time);
    for (let i = 0; i < this.xy.length; i++) {
      this.xy[i] = from.xy[i] + share * (to.xy[i] - from.xy[i]);
    }
  }

  /**
   * @param {number | null} after
   * @param {number} now
   */
  request(after, now) {
    const id = `${this.name}-${++this.requests}`;
    this.waiting = { id, sent: now, first: this.waiting?.first ?? now };
    this.reported = this.time;
    try {
      this.model.send({ type: "request", id, epoch: this.playback.epoch, time: this.time, after });
    } catch {
      // The kernel has gone. The request stays unanswered, and the views say so.
    }
  }

  /**
   * @param {Reply} reply
   * @param {DataView[]} buffers
   */
  receive(reply, buffers) {
    if (reply.id !== this.waiting?.id) return;
    this.waiting = null;
    if (reply.epoch !== this.playback.epoch || !reply.times.length) return;
    const values = new Float32Array(bytesOf(buffers[0]));
    const flags = buffers[1] && new Uint8Array(bytesOf(buffers[1]));
    const size = this.xy.length;
    reply.times.forEach((time, i) => {
      const filled = flags?.subarray((i * size) / 2, ((i + 1) * size) / 2);
      this.queue.push({ time, xy: values.subarray(i * size, (i + 1) * size), filled });
    });
  }
}
