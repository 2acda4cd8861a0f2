// Drawing. Everything here is in CSS pixels, from the top left.

import {
  drawAxes,
  drawGround,
  drawMoon,
  drawNight,
  drawScaleBar,
  drawScenery,
  drawWater,
} from "./backdrop.js";
import { drawMarker } from "./markers.js";
import { bytesOf } from "./player.js";

/** @import { Labels } from "./labels.js" */
/** @import { Crowd } from "./markers.js" */
/** @import { Trails } from "./trails.js" */
/** @import { Animals, Layer, Overlay, Point, Scene } from "./types.js" */

/** Above this many, labels would hide each other; hovering still shows any one. */
const MAX_LABELS = 50;
const MAX_PATHS = 120;
const NIGHT = { ink: "#fff", paper: "#111", dark: true };

export class Painter {
  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Scene} scene
   * @param {number} size
   * @param {{ink: string, paper: string, dark: boolean}} theme
   * @param {Crowd} crowd
   * @param {Labels} labels
   */
  constructor(context, scene, size, theme, crowd, labels) {
    this.labels = labels;
    this.crowd = crowd;
    this.context = context;
    this.scene = scene;
    this.size = size;
    this.theme = theme;
    this.ratio = context.canvas.width / size;
    this.height = context.canvas.height / this.ratio;
    const { chart } = scene;
    const [left, top, right, bottom] = chart
      ? [chart.labels[1] ? 54 : 14, 28, 14, 42]
      : [0, 0, 0, 0];
    /** Where the data go. */
    this.box = { left, top, right: size - right, bottom: this.height - bottom };
    this.scale = (size - left - right) / scene.side;
    this.rise = chart ? (this.height - top - bottom) / chart.height : this.scale;
  }

  /** @type {(point: Point) => Point} */
  toPixels([x, y]) {
    const [west, south] = this.scene.origin;
    return [this.box.left + (x - west) * this.scale, this.box.bottom - (y - south) * this.rise];
  }

  /** @type {(point: Point) => Point} */
  toMetres([x, y]) {
    const [west, south] = this.scene.origin;
    return [west + (x - this.box.left) / this.scale, south + (this.box.bottom - y) / this.rise];
  }

  /** @type {(xy: Float32Array, index: number) => Point} */
  animalAt(xy, index) {
    return [xy[2 * index] * this.scale, this.size - xy[2 * index + 1] * this.scale];
  }

  clear() {
    this.context.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    this.context.clearRect(0, 0, this.size, this.height);
    this.labels.clear();
  }

  /**
   * Everything that stands still.
   * @type {(overlay: Overlay, layers: Layer[]) => void}
   */
  backdrop(overlay, layers) {
    const { chart } = this.scene;
    if (layers.some((layer) => layer.night)) this.theme = NIGHT;
    this.clear();
    if (!chart) drawGround(this);
    this.overlay(overlay);
    if (chart) drawAxes(this, chart);
    for (const layer of layers) {
      if (layer.night) drawNight(this, layer.night);
      else if (layer.scenery) drawScenery(this, layer);
      else if (!layer.fall && !layer.lasts) this.layer(layer);
    }
    if (!chart) drawScaleBar(this);
    // Labels come last, so as to keep clear of everything else. Handles choose their places first.
    const still = layers.filter((layer) => !layer.fall && !layer.lasts);
    for (const layer of still.sort((a, b) => Number(!a.drag) - Number(!b.drag))) this.name(layer);
  }

  /**
   * Print the labels of a layer's markers.
   * @param {Layer} layer
   */
  name({ xy = [], shape, size = 4, labels = [], drag = false }) {
    if (shape === "text" || labels.length > MAX_LABELS) return;
    labels.forEach((label, i) => {
      this.label(label, this.toPixels(xy[i]), size + 2, drag ? 12 : 10, drag);
    });
  }

  /**
   * Text beside a marker. Unless it is `needed`, it is left out when there is no room for it.
   * @type {(text: string, at: Point, gap: number, size: number, needed?: boolean) => void}
   */
  label(text, at, gap, size, needed = false) {
    if (!text) return;
    const extent = /** @type {Point} */ ([this.measure(text, size), size]);
    const box = this.labels.place(
      text,
      at,
      gap,
      extent,
      [1, 0, this.size - 2, this.height],
      needed,
    );
    if (box) this.text(text, box[0], box[1] + size / 2, size);
  }

  /**
   * Lines of text on a card above the cursor, which hides whatever is behind it.
   * @type {(lines: string[], cursor: Point) => void}
   */
  tooltip(lines, [x, y]) {
    if (!lines.length) return;
    const { context, theme } = this;
    const width = 10 + Math.max(...lines.map((line) => this.measure(line, 12)));
    const height = 5 + 15 * lines.length;
    const left = Math.max(1, Math.min(x + 12, this.size - width - 1));
    const top = y - height > 13 ? y - height - 12 : y + 22;
    context.fillStyle = theme.paper;
    context.strokeStyle = "#888";
    context.lineWidth = 1;
    context.fillRect(left, top, width, height);
    context.strokeRect(left, top, width, height);
    lines.forEach((line, i) => {
      this.text(line, left + 5, top + 11 + 15 * i, 12);
    });
  }

  /** @param {Overlay} overlay */
  overlay({ rgba, columns, bounds, crisp }) {
    if (!rgba) return;
    const image = new ImageData(new Uint8ClampedArray(bytesOf(rgba)), columns);
    const tile = new OffscreenCanvas(image.width, image.height);
    tile.getContext("2d")?.putImageData(image, 0, 0);
    const [left, top] = this.toPixels([bounds[0], bounds[3]]);
    const [right, bottom] = this.toPixels([bounds[2], bounds[1]]);
    this.context.imageSmoothingEnabled = !crisp;
    this.context.drawImage(tile, left, top, right - left, bottom - top);
    this.context.imageSmoothingEnabled = true;
  }

  /**
   * `fallen` is the share of the way down from the top that its markers have come.
   * @type {(layer: Layer, fallen?: number) => void}
   */
  layer(layer, fallen = 1) {
    if (layer.water) drawWater(this, layer);
    else if (layer.paths) this.paths(layer);
    const { xy = [], shape = "dot", size = 4, colours, labels = [] } = layer;
    const places = xy.map((point) => this.toPixels(point));
    for (const place of places) place[1] = this.box.top + fallen * (place[1] - this.box.top);
    if (shape === "text") {
      labels.forEach((label, i) => {
        this.text(label, ...places[i], size, 0.5, this.colour(colours[i % colours.length]));
      });
      return;
    }
    this.markers(places, () => [shape, size], colours);
  }

  /**
   * A layer that `lasts`, `share` of the way through. Each marker arrives in a spreading ring.
   * If `calm`, nothing moves: all are there from the start, and the rings stay.
   * @type {(layer: Layer, share: number, calm: boolean) => void}
   */
  passing({ night, xy = [], shape = "dot", size = 4, colours }, share, calm) {
    if (night) drawMoon(this, calm ? 0.5 : share);
    xy.forEach((point, i) => {
      // Steps of the golden ratio scatter the arrivals through the first part of the time.
      const age = calm ? 0.2 : (share - 0.6 * ((0.618 * i + point[0]) % 1)) / 0.35;
      if (age < 0) return;
      const [at, colour] = [this.toPixels(point), colours[i % colours.length]];
      this.marker(at, shape, size, colour);
      this.context.globalAlpha = Math.max(0, 1 - age);
      this.marker(at, "ring", size + 3 + 12 * age, "#fff");
      this.context.globalAlpha = 1;
    });
  }

  /** @param {Layer} layer */
  paths(layer) {
    const { context } = this;
    const { left, top, right, bottom } = this.box;
    context.save();
    context.beginPath();
    context.rect(left, top, right - left, bottom - top);
    context.clip();
    context.strokeStyle = context.fillStyle = this.colour(layer.colours[0]);
    context.lineWidth = layer.width ?? 1.2;
    context.lineJoin = "round";
    context.setLineDash(layer.dashed ? [5, 4] : []);
    context.beginPath();
    for (const path of layer.paths ?? []) {
      path.forEach((point, i) => {
        context[i ? "lineTo" : "moveTo"](...this.toPixels(point));
      });
      if (layer.closed) context.closePath();
    }
    if (layer.width !== 0) context.stroke();
    context.globalAlpha = typeof layer.filled === "number" ? layer.filled : 0.14;
    if (layer.filled) context.fill("evenodd");
    context.restore();
  }

  /** @type {(at: Point, shape: string, size: number, colour: string) => void} */
  marker(at, shape, size, colour) {
    drawMarker(this.context, at, shape, size, this.colour(colour));
  }

  /** @type {(at: Point[], look: (i: number) => [string, number, number?], colours: string[]) => void} */
  markers(places, lookOf, colours) {
    const many = places.length > MAX_PATHS;
    places.forEach((at, i) => {
      const colour = this.colour(colours[i % colours.length]);
      const [shape, size, heading] = lookOf(i);
      if (many) this.crowd.add(at, shape, size, colour, heading);
      else drawMarker(this.context, at, shape, size, colour, heading);
      if (!many) this.labels.avoid(at, size);
    });
    if (many) this.crowd.flush(this.context);
  }

  /** @type {(animals: Animals, xy: Float32Array, trails: Trails) => void} */
  animals({ colours = [], labels, caught, second, sizes, centres }, xy, trails) {
    const size = Math.max(sizes ? 4 : 3, Math.min(6, Math.round(60 / Math.sqrt(colours.length))));
    const places = colours.map((_, i) => this.animalAt(xy, i));
    if (!centres) this.trails([xy, ...trails.past], colours);
    /** @type {(i: number) => [string, number, number]} */
    const look = (i) => {
      const own = centres ? "centre" : second?.[i] ? "wedge" : "animal";
      const shape = centres && second?.[i] ? "known centre" : caught[i] ? own : `hollow ${own}`;
      return [shape, size * (sizes?.[i] ?? 1), centres ? 0 : trails.headings[i]];
    };
    this.markers(places, look, colours);
    if (colours.length > MAX_LABELS) return;
    places.forEach((at, i) => {
      this.label(labels[i], at, size * (sizes?.[i] ?? 1) + 2, 11);
    });
  }

  /**
   * Each animal's last few steps, fading with age. A crowd's are only specks.
   * @type {(steps: Float32Array[], colours: string[]) => void}
   */
  trails(steps, colours) {
    const { context, scale, size } = this;
    context.lineWidth = 2;
    for (let age = 1; age < steps.length; age++) {
      const [fade, xy] = [1 - age / steps.length, steps[age]];
      context.globalAlpha = 0.6 * fade;
      colours.forEach((colour, i) => {
        if (colours.length > MAX_PATHS) {
          if (age < 5)
            this.crowd.speck(
              xy[2 * i] * scale,
              size - xy[2 * i + 1] * scale,
              colour,
              150 - 28 * age,
            );
          return;
        }
        context.strokeStyle = colour;
        context.beginPath();
        context.moveTo(...this.animalAt(steps[age - 1], i));
        context.lineTo(...this.animalAt(xy, i));
        context.stroke();
      });
    }
    context.globalAlpha = 1;
  }

  /**
   * A ring round a detector, which fades as `age` goes from 0 to 1; and a line to any `animal`.
   * @type {(detector: Point, colour: string, age: number, ring: number, animal?: Point) => void}
   */
  capture(detector, colour, age, ring, animal) {
    const { context } = this;
    context.globalAlpha = 1 - age * age;
    this.marker(detector, "ring", 8 + ring, colour);
    if (animal) {
      context.beginPath();
      context.moveTo(...animal);
      context.lineTo(...detector);
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  /**
   * `align` is 0 for text that starts at x, 0.5 for its middle, and 1 for its end.
   * @type {(text: string, x: number, y: number, size: number, align?: number, colour?: string) => void}
   */
  text(text, x, y, size, align = 0, colour = this.theme.ink) {
    const { context } = this;
    const width = this.measure(text, size);
    context.textBaseline = "middle";
    context.lineWidth = 2.5;
    context.lineJoin = "round";
    context.strokeStyle = this.theme.paper;
    context.fillStyle = colour;
    const left = Math.max(1, Math.min(x - align * width, this.size - width - 2));
    const top = Math.max(y - size / 2, 0);
    context.strokeText(text, left, top + size / 2);
    context.fillText(text, left, top + size / 2);
    this.labels.printed.push({ text, box: [left, top, left + width, top + size] });
  }

  /**
   * Choose the font of that size, and give the text's width in it.
   * @type {(text: string, size: number) => number}
   */
  measure(text, size) {
    this.context.font = `${size}px system-ui, sans-serif`;
    return this.context.measureText(text).width;
  }

  /** @param {string} colour */
  colour(colour) {
    return colour === "ink" ? this.theme.ink : colour;
  }
}
