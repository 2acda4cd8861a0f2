// Markers: one at a time as paths, or in crowds as pixels.

/** @import { Point } from "./types.js" */
/** @typedef {CanvasRenderingContext2D | OffscreenCanvasRenderingContext2D} Context */

/** @type {Record<string, number[]>} The x and y of each corner, for a size of 1, heading east. */
const CORNERS = {
  square: [-1, -1, 1, -1, 1, 1, -1, 1],
  diamond: [0, -1.35, 1.1, 0, 0, 1.35, -1.1, 0],
  triangle: [0, -1.45, 1.3, 0.95, -1.3, 0.95],
  arrow: [1.35, 0, -0.9, 0.95, -0.9, -0.95],
  camera: [-1.2, -0.8, -0.55, -0.8, -0.4, -1.2, 0.4, -1.2, 0.55, -0.8, 1.2, -0.8, 1.2, 1, -1.2, 1],
};
/** @type {Record<string, [string, boolean, string]>} Outline, whether filled, and legend's glyph. */
export const SHAPES = {
  square: ["square", true, "■"],
  camera: ["camera", true, "▣"],
  cage: ["square", true, "▥"],
  dot: ["circle", true, "●"],
  triangle: ["triangle", true, "▲"],
  ring: ["circle", false, "○"],
  handle: ["circle", true, "◉"],
  centre: ["diamond", true, "◆"],
  "hollow centre": ["diamond", false, "◇"],
  "known centre": ["diamond", true, "◈"],
  estimate: ["cross", false, "✕"],
  plus: ["plus", false, "+"],
  animal: ["drop", true, "●"],
  "hollow animal": ["drop", false, "○"],
  wedge: ["arrow", true, "▲"],
  "hollow wedge": ["arrow", false, "△"],
};
export const HEADINGS = 16;

/**
 * `heading` is in sixteenths of a turn, clockwise from east.
 * @type {(to: Context, at: Point, shape: string, size: number, colour: string, heading?: number) => void}
 */
export function drawMarker(context, [x, y], shape, size, colour, heading = 0) {
  if (!SHAPES[shape]) return;
  const [outline, filled] = SHAPES[shape];
  const angle = (2 * Math.PI * heading) / HEADINGS;
  const [cos, sin] = [size * Math.cos(angle), size * Math.sin(angle)];
  /** @type {(along: number, across: number) => Point} */
  const at = (along, across) => [x + along * cos - across * sin, y + along * sin + across * cos];
  context.strokeStyle = context.fillStyle = colour;
  context.lineWidth = (size < 4 ? 1.2 : 1.7) + Number(shape === "estimate") * 0.7;
  context.beginPath();
  if (outline === "circle") {
    context.arc(x, y, size, 0, 2 * Math.PI);
  } else if (outline === "drop") {
    context.arc(x, y, 0.9 * size, angle + 1, angle - 1);
    context.lineTo(...at(1.7, 0));
    context.closePath();
  } else if (outline === "cross" || outline === "plus") {
    const [a, b] = outline === "cross" ? [1, 1] : [1.2, 0];
    for (const [along, across] of [
      [a, b],
      [-b, a],
    ]) {
      context.moveTo(...at(along, across));
      context.lineTo(...at(-along, -across));
    }
  } else {
    const corners = CORNERS[outline];
    for (let i = 0; i < corners.length; i += 2) context.lineTo(...at(corners[i], corners[i + 1]));
    context.closePath();
  }
  if (filled) context.fill();
  else context.stroke();
  if (size >= 3) drawDetail(context, [x, y], shape, size);
}

/**
 * A camera's lens, a cage's bars, and the like.
 * @type {(context: Context, at: Point, shape: string, size: number) => void}
 */
function drawDetail(context, [x, y], shape, size) {
  context.strokeStyle = context.fillStyle = "#fff";
  context.lineWidth = Math.max(1, size / 4.5);
  context.beginPath();
  if (shape === "cage") {
    for (const bar of [-0.5, 0, 0.5]) {
      context.moveTo(x + bar * size, y - 0.65 * size);
      context.lineTo(x + bar * size, y + 0.65 * size);
    }
    context.stroke();
  } else if (shape === "camera" || shape === "handle") {
    context.arc(x, y + Number(shape === "camera") * 0.1 * size, 0.5 * size, 0, 2 * Math.PI);
    context.stroke();
  } else if (shape === "known centre") {
    context.arc(x, y, 0.36 * size, 0, 2 * Math.PI);
    context.fill();
  }
}

/** @param {OffscreenCanvas} canvas */
function contextOf(canvas) {
  return /** @type {OffscreenCanvasRenderingContext2D} */ (
    canvas.getContext("2d", { willReadFrequently: true })
  );
}

/** Hundreds of markers, copied pixel by pixel. Without a GPU this is ten times quicker than paths. */
export class Crowd {
  /**
   * @param {number} width In device pixels.
   * @param {number} height
   * @param {number} ratio Device pixels to a CSS pixel.
   */
  constructor(width, height, ratio) {
    this.ratio = ratio;
    this.image = new ImageData(width, height);
    this.words = new Uint32Array(this.image.data.buffer);
    this.sheet = new OffscreenCanvas(width, height);
    /** @type {Map<string, Uint32Array>} */
    this.stamps = new Map();
    /** @type {Map<string, number>} Each colour as a pixel, with no opacity. */
    this.tints = new Map();
  }

  /** @type {(at: Point, shape: string, size: number, colour: string, heading?: number) => void} */
  add([x, y], shape, size, colour, heading = 0) {
    const { words, ratio } = this;
    const half = Math.ceil((1.7 * size + 1) * ratio);
    const stamp = this.stamp(shape, size, colour, heading, half);
    const [left, top] = [Math.round(x * ratio) - half, Math.round(y * ratio) - half];
    const { width, height } = this.image;
    for (let row = Math.max(0, -top); row < Math.min(2 * half, height - top); row++) {
      for (let column = Math.max(0, -left); column < Math.min(2 * half, width - left); column++) {
        const pixel = stamp[row * 2 * half + column];
        if (!pixel) continue;
        const at = (top + row) * width + left + column;
        // The top byte is opacity: where markers overlap, the more solid pixel shows.
        if (pixel >>> 24 >= words[at] >>> 24) words[at] = pixel;
      }
    }
  }

  /**
   * One faint point of a trail. `opacity` is from 0 to 255.
   * @type {(x: number, y: number, colour: string, opacity: number) => void}
   */
  speck(x, y, colour, opacity) {
    const { words, ratio, image } = this;
    const [column, row] = [Math.round(x * ratio), Math.round(y * ratio)];
    if (column < 1 || row < 1 || column >= image.width || row >= image.height) return;
    const tint = this.tints.get(colour) ?? this.stamp("square", 2, colour, 0, 1)[0] & 0xffffff;
    this.tints.set(colour, tint);
    const pixel = tint | (opacity << 24);
    const at = row * image.width + column;
    words[at] = words[at - 1] = words[at - image.width] = words[at - image.width - 1] = pixel;
  }

  /**
   * Draw the markers that were added, and forget them.
   * @type {(context: Context) => void}
   */
  flush(context) {
    contextOf(this.sheet).putImageData(this.image, 0, 0);
    context.drawImage(
      this.sheet,
      0,
      0,
      this.image.width / this.ratio,
      this.image.height / this.ratio,
    );
    this.words.fill(0);
  }

  /** @type {(shape: string, size: number, colour: string, heading: number, half: number) => Uint32Array} */
  stamp(shape, size, colour, heading, half) {
    const key = shape + size + colour + heading;
    let stamp = this.stamps.get(key);
    if (!stamp) {
      const context = contextOf(new OffscreenCanvas(2 * half, 2 * half));
      context.setTransform(this.ratio, 0, 0, this.ratio, half, half);
      drawMarker(context, [0, 0], shape, size, colour, heading);
      stamp = new Uint32Array(context.getImageData(0, 0, 2 * half, 2 * half).data.buffer);
      this.stamps.set(key, stamp);
    }
    return stamp;
  }
}
