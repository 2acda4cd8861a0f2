// What lies behind the data: the ground and water of a map, or the axes of a chart.

/** @import { Painter } from "./painter.js" */
/** @import { Chart, Layer } from "./types.js" */

/** Grass, as a wash and scattered tufts. They stand in the same places at every redraw. */
export function drawGround(/** @type {Painter} */ { context, size, theme }) {
  context.fillStyle = theme.dark ? "#1a231c" : "#f1f5e8";
  context.fillRect(0, 0, size, size);
  context.strokeStyle = theme.dark ? "#2c3a2d" : "#d9e4c6";
  context.lineWidth = 1;
  context.beginPath();
  for (let i = 1; i <= 110; i++) {
    const jitter = Math.sin(i * i) / 30;
    const [x, y] = [((i * 0.75488 + jitter) % 1) * size, ((i * 0.56984 - jitter) % 1) * size];
    for (const lean of [-3, 0, 3]) {
      context.moveTo(x + lean / 2, y);
      context.lineTo(x + lean, y - 5 + Math.abs(lean) / 2);
    }
  }
  context.stroke();
}

/** @type {(painter: Painter, layer: Layer) => void} */
export function drawWater(painter, { paths = [] }) {
  const { context, theme } = painter;
  context.save();
  context.beginPath();
  for (const path of paths) {
    // A curve through the middle of each edge rounds off the corners.
    const points = path.map((point) => painter.toPixels(point));
    [...points, points[0]].forEach(([x, y], i) => {
      const [nextX, nextY] = points[(i + 1) % points.length];
      if (i) context.quadraticCurveTo(x, y, (x + nextX) / 2, (y + nextY) / 2);
      else context.moveTo((x + nextX) / 2, (y + nextY) / 2);
    });
    context.closePath();
  }
  context.lineJoin = "round";
  context.strokeStyle = theme.dark ? "#4a452f" : "#e9dfb8";
  context.lineWidth = 5;
  context.stroke();
  context.fillStyle = theme.dark ? "#16324a" : "#bfdef3";
  context.fill("evenodd");
  context.clip("evenodd");
  context.strokeStyle = theme.dark ? "#ffffff14" : "#ffffff59";
  for (const width of [18, 8]) {
    context.lineWidth = width;
    context.stroke();
  }
  context.restore();
}

/** @type {Record<string, [string, string, string][]>} Each part's outline, and its two themes. */
const SCENERY = {
  bush: [
    ["M-7 3a3.5 3.5 0 0 1 2-6a4.5 4.5 0 0 1 8-1a3.8 3.8 0 0 1 4 7z", "#bfd3a0", "#354a34"],
    ["M-7 3h14v1.2h-14z", "#adc48c", "#2a3b2a"],
  ],
  wave: [
    [
      "M-8 0q2-3 4 0q2 3 4 0q2-3 4 0q2 3 4 0v1q-2 3-4 0q-2-3-4 0q-2 3-4 0q-2-3-4 0z",
      "#fff",
      "#3a5f80",
    ],
  ],
  boat: [
    ["M-11 2h22l-4 6h-15z", "#8a6238", "#a9825a"],
    ["M0-14l9 14h-9zM-1.5-10v10h-7z", "#fff", "#c9d2db"],
  ],
};

/** @type {(painter: Painter, layer: Layer) => void} */
export function drawScenery(painter, { xy = [], shape = "" }) {
  const { context, theme } = painter;
  for (const [outline, light, dark] of SCENERY[shape] ?? []) {
    const part = new Path2D(outline);
    context.fillStyle = theme.dark ? dark : light;
    xy.forEach((point, i) => {
      const scale = 1 + 0.2 * Math.sin(i * i);
      context.save();
      context.translate(...painter.toPixels(point));
      context.scale(scale, scale);
      context.fill(part);
      context.restore();
    });
  }
}

/** @type {(painter: Painter, caption: string) => void} */
export function drawNight(painter, caption) {
  const { context, size } = painter;
  context.fillStyle = "#03082666";
  context.fillRect(0, 0, size, size);
  context.fillStyle = "#fff";
  context.font = "600 14px system-ui, sans-serif";
  context.textBaseline = "middle";
  context.fillText(caption, 10, 16);
}

/**
 * In the top right corner, `share` of the way from rising to setting.
 * @type {(painter: Painter, share: number) => void}
 */
export function drawMoon({ context, size }, share) {
  const angle = Math.PI * share;
  context.save();
  context.translate(size - 50 - 34 * Math.cos(angle), 36 - 22 * Math.sin(angle));
  context.globalAlpha = Math.min(1, 3 * Math.sin(angle));
  context.fillStyle = "#f6efc8";
  context.fill(new Path2D("M2-8a8 8 0 1 0 5 13a7 7 0 0 1-5-13z"));
  context.restore();
}

/** @param {Painter} painter */
export function drawScaleBar(painter) {
  const { context, scene, size } = painter;
  const power = 10 ** Math.floor(Math.log10(scene.side / 4));
  const metres = power * ([5, 2].find((step) => step * power <= scene.side / 4) ?? 1);
  const kilometres = scene.units === "km" || metres >= 1000;
  context.fillStyle = painter.theme.ink;
  context.fillRect(10, size - 10, metres * painter.scale, 2.5);
  painter.text(kilometres ? `${metres / 1000} km` : `${metres} m`, 10, size - 19, 11);
}

/** @type {(painter: Painter, chart: Chart) => void} */
export function drawAxes(painter, { title, labels, ticks }) {
  const { context, theme, scene } = painter;
  const { left, top, right, bottom } = painter.box;
  context.fillStyle = `${theme.dark ? "#ffffff" : "#000000"}14`;
  for (const [y] of ticks[1]) context.fillRect(left, painter.toPixels([0, y])[1], right - left, 1);
  context.fillStyle = theme.ink;
  context.fillRect(left, bottom, right - left, 1);
  for (const [x, text] of ticks[0]) {
    const [across] = painter.toPixels([x, scene.origin[1]]);
    context.fillRect(across, bottom, 1, 4);
    painter.text(text, across, bottom + 14, 11, 0.5);
  }
  for (const [y, text] of ticks[1])
    painter.text(text, left - 6, painter.toPixels([0, y])[1], 11, 1);
  painter.text(labels[0], (left + right) / 2, bottom + 31, 12, 0.5);
  painter.text(title, (left + right) / 2, top / 2, 13, 0.5);
  context.save();
  context.translate(9, (top + bottom) / 2);
  context.rotate(-Math.PI / 2);
  context.font = "12px system-ui, sans-serif";
  context.fillText(labels[1], -context.measureText(labels[1]).width / 2, 0);
  context.restore();
}
