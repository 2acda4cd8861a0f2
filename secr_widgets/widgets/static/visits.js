// Shows a capture as a visit: the animal is drawn going to the detector and coming back.
// Only the drawing changes. The kernel has already decided the captures, from the activity centres.

/** @import { Painter } from "./painter.js" */
/** @import { Flashes, Animals, Playback, Point } from "./types.js" */

/**
 * @typedef {object} Visit
 * @property {number} start In milliseconds.
 * @property {number} leg The milliseconds that it takes to go from one place to the next.
 * @property {Point[]} stops The detectors in the order of the visit, from the scene's origin.
 * @property {Point | null} from Where the animal was drawn, if it had not yet come back.
 * @property {boolean} first Whether this is the animal's first capture.
 */

/** While a run plays, a visit takes this share of an occasion, within these limits. */
const VISIT = { share: 0.9, shortest: 220, longest: 1200 };
/** The stay at a detector, as a share of the time that it takes to go there. */
const STAY = 0.6;
/** How long a ring lasts, in legs. */
const RING_LEGS = 1.5;
/** Drawing goes on for this long after a visit, so that its trail can fade. */
const SETTLE_MS = 900;
/** How long the line and ring of a capture are shown, for someone who asks for reduced motion. */
const LINK_MS = 800;
/** More rings or lines than this at once would hide the animals. */
const MAX_MARKS = 50;

/** @type {(start: Point, places: Point[]) => Point[]} The places, each the nearest to the last. */
function tour(start, places) {
  const [left, route] = [[...places], [start]];
  while (left.length) {
    const [x, y] = route[route.length - 1];
    const gaps = left.map((place) => Math.hypot(place[0] - x, place[1] - y));
    route.push(...left.splice(gaps.indexOf(Math.min(...gaps)), 1));
  }
  return route.slice(1);
}

/** @type {(visit: Visit, now: number, home: Point) => Point | null} Null once it is back. */
function placeOn({ start, leg, stops, from }, now, home) {
  const legs = Math.max(0, now - start) / leg;
  const next = Math.min(Math.floor(legs / (1 + STAY)), stops.length);
  const share = Math.min(1, legs - next * (1 + STAY));
  if (next === stops.length && share === 1) return null;
  const [a, b] = [stops[next - 1] ?? from ?? home, stops[next] ?? home];
  const eased = share * share * (3 - 2 * share);
  return [a[0] + eased * (b[0] - a[0]), a[1] + eased * (b[1] - a[1])];
}

export class Visits {
  constructor() {
    /** @type {Map<number, Visit>} By the animal's index. */
    this.away = new Map();
    /** @type {{animal: number, site: Point, start: number, lasts: number}[]} */
    this.rings = [];
    /** @type {Float32Array} Where each animal is drawn. */
    this.xy = new Float32Array(0);
    this.began = Number.NEGATIVE_INFINITY;
    this.ends = Number.NEGATIVE_INFINITY;
  }

  /**
   * Send off the animals that have just been caught. With no `links`, as on a reset, end every visit.
   * @type {(flashes: Flashes, playback: Playback, origin: Point, now: number) => void}
   */
  begin({ links, first = [] }, { playing, rate }, [west, south], now) {
    this.began = links ? now : Number.NEGATIVE_INFINITY;
    this.rings = this.rings.filter((ring) => links && now < ring.start + ring.lasts);
    if (!links) this.away.clear();
    // No occasion follows a Step, so its visits need not hurry.
    const allowed = playing ? (1000 * VISIT.share) / rate : VISIT.longest;
    const duration = Math.max(VISIT.shortest, Math.min(allowed, VISIT.longest));
    /** @type {Map<number, Point[]>} */
    const sites = new Map();
    for (const [animal, x, y] of links ?? []) {
      sites.set(animal, [...(sites.get(animal) ?? []), [x - west, y - south]]);
    }
    const [newcomers, ringed] = [new Set(first), new Set()];
    for (const [animal, places] of sites) {
      /** @type {Point} */
      const here = [this.xy[2 * animal] ?? 0, this.xy[2 * animal + 1] ?? 0];
      const [stops, leg] = [tour(here, places), duration / (1 + places.length * (1 + STAY))];
      const from = this.away.has(animal) ? here : null;
      this.away.set(animal, { start: now, leg, stops, from, first: newcomers.has(animal) });
      stops.forEach(([x, y], i) => {
        if (ringed.size >= MAX_MARKS || (sites.size > MAX_MARKS && ringed.has(`${x} ${y}`))) return;
        ringed.add(`${x} ${y}`);
        const start = now + leg * (1 + i * (1 + STAY));
        this.rings.push({ animal, site: [x + west, y + south], start, lasts: RING_LEGS * leg });
      });
      this.ends = Math.max(this.ends, now + duration);
    }
  }

  /**
   * Work out where to draw the animals, given where they would be with no captures.
   * If `calm`, nobody goes anywhere.
   * @type {(wandering: Float32Array, now: number, calm: boolean) => Float32Array}
   */
  place(wandering, now, calm) {
    if (calm) this.away.clear();
    this.xy = wandering.slice();
    for (const [animal, visit] of this.away) {
      const at = placeOn(visit, now, [wandering[2 * animal], wandering[2 * animal + 1]]);
      if (at && 2 * animal < wandering.length) this.xy.set(at, 2 * animal);
      else this.away.delete(animal);
    }
    return this.xy;
  }

  /**
   * The animals as they look at `now`: an animal stays hollow until it reaches its first detector.
   * @type {(animals: Animals, now: number) => Animals}
   */
  restyle(animals, now) {
    if (!this.away.size) return animals;
    const caught = [...animals.caught];
    for (const [animal, { first, start, leg }] of this.away) {
      if (first) caught[animal] = now >= start + leg;
    }
    return { ...animals, caught };
  }

  /**
   * A ring spreads from a detector as an animal reaches it. If `calm`, a line joins the two instead.
   * @type {(painter: Painter, flashes: Flashes, animals: Animals, now: number, calm: boolean) => void}
   */
  mark(painter, { links = [] }, { colours = [] }, now, calm) {
    if (calm) {
      const age = Math.max(0, now - this.began) / LINK_MS;
      for (const [animal, x, y] of age < 1 ? links.slice(0, MAX_MARKS) : []) {
        const from = painter.animalAt(this.xy, animal);
        painter.capture(painter.toPixels([x, y]), colours[animal] ?? "ink", age, 3, from);
      }
      return;
    }
    for (const { animal, site, start, lasts } of this.rings) {
      const age = (now - start) / lasts;
      if (age < 0 || age >= 1) continue;
      painter.capture(painter.toPixels(site), colours[animal] ?? "ink", age, 2 + 10 * age);
    }
  }

  /** @type {(now: number) => boolean} Whether anything is still to be drawn. */
  active(now) {
    return now < this.ends + SETTLE_MS;
  }
}
