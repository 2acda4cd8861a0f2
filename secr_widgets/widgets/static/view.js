// One view of a canvas: its elements, its size and theme, and its animation loop.

import { Gestures } from "./gestures.js";
import { Labels } from "./labels.js";
import { Crowd, SHAPES } from "./markers.js";
import { Painter } from "./painter.js";
import { Throttle } from "./throttle.js";
import { Trails } from "./trails.js";
import { Visits } from "./visits.js";

/** @import { Layer, Model } from "./types.js" */
/** @import { Player } from "./player.js" */

const FALL_MS = 300;
const KEYS =
  "Arrow keys move the cursor, N jumps to the next marker, Enter clicks, or lifts and drops.";
const BRUSH_KEYS =
  "Arrow keys move the cursor, and Enter starts or stops painting. " +
  "N jumps to the next marker, which Enter picks up or puts down.";

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 */
function add(parent, tag, className = "", text = "") {
  return parent.appendChild(
    Object.assign(document.createElement(tag), { className, textContent: text }),
  );
}

export class View {
  /**
   * @param {Model} model
   * @param {Player} player
   * @param {HTMLElement} el
   */
  constructor(model, player, el) {
    this.model = model;
    this.player = player;
    this.root = add(el, "div", "sw-canvas");
    this.stage = add(this.root, "div", "sw-stage");
    // What stands still is drawn once on the back canvas; only the front one is drawn each frame.
    this.back = add(this.stage, "canvas");
    this.front = add(this.stage, "canvas", "sw-front");
    this.notice = add(this.stage, "div", "sw-notice");
    this.legend = add(this.root, "div", "sw-legend");
    this.hint = add(this.root, "div", "sw-hint");
    this.keys = add(this.root, "div", "sw-hint sw-keys", KEYS);
    this.speech = add(this.root, "div", "sw-speech");
    this.notice.role = this.speech.role = "status";
    this.back.ariaHidden = "true";
    this.front.tabIndex = 0;
    /** @type {Painter | null} */
    this.painter = null;
    this.stale = true;
    this.visible = false;
    this.pending = 0;
    this.layered = Number.NEGATIVE_INFINITY;
    this.ticked = 0;
    this.trails = new Trails();
    this.visits = new Visits();
    const behind = new Labels();
    /** Those of the back canvas, and those of the front. */
    this.labels = [behind, new Labels(behind)];
    this.frames = 0;
    this.stalls = 0;
    this.stop = new AbortController();
    this.throttle = new Throttle(model, this.stop.signal);
    this.gestures = new Gestures(this, this.stop.signal);
    this.watch();
  }

  watch() {
    const { signal } = this.stop;
    const rebuild = () => {
      this.stale = true;
      this.invalidate();
    };
    /** @type {(name: string, action: () => void) => void} */
    const on = (name, action) => {
      this.model.on(`change:${name}`, action);
      signal.addEventListener("abort", () => this.model.off(`change:${name}`, action));
    };
    for (const name of ["scene", "layers", "overlay", "animals"]) on(name, rebuild);
    for (const name of ["positions", "playback", "ticking"]) on(name, () => this.invalidate());
    on("layers", () => {
      this.layered = performance.now();
    });
    on("flashes", () => {
      const { origin } = this.model.get("scene");
      this.visits.begin(this.model.get("flashes"), this.player.playback, origin, performance.now());
      this.invalidate();
    });
    const resize = new ResizeObserver(rebuild);
    const theme = new MutationObserver(rebuild);
    const sight = new IntersectionObserver((entries) => {
      this.visible = entries[entries.length - 1].isIntersecting;
      rebuild();
    });
    resize.observe(this.stage);
    theme.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
    // The run goes on while any part of the widget is in sight, such as its panels.
    this.watchSight = () => sight.observe(this.root.closest(".sw-app") ?? this.stage);
    window.addEventListener("resize", rebuild, { signal });
    const touched = () => {
      this.visible = true;
      this.invalidate();
    };
    this.stage.addEventListener("pointerenter", touched, { signal });
    signal.addEventListener("abort", () => {
      for (const observer of [resize, theme, sight]) observer.disconnect();
      cancelAnimationFrame(this.pending);
    });
  }

  invalidate() {
    if (this.watchSight && this.stage.isConnected) {
      this.watchSight();
      this.watchSight = undefined;
    }
    // The first picture does not wait to be seen, so a missed report of sight leaves no blank.
    if ((this.visible || !this.painter) && !this.pending && !this.stop.signal.aborted) {
      this.pending = requestAnimationFrame((now) => this.draw(now));
    }
  }

  /** @param {string} text */
  announce(text) {
    this.speech.textContent = text;
  }

  rebuild() {
    const scene = this.model.get("scene");
    const size = this.stage.clientWidth;
    if (!size || !scene.side) return;
    this.stale = false;
    const { color: ink, backgroundColor: paper } = getComputedStyle(this.stage);
    const dark = document.body.dataset.jpThemeLight === "false";
    const aspect = scene.chart?.aspect ?? 1;
    this.stage.style.aspectRatio = String(aspect);
    this.stage.classList.toggle("sw-chart", Boolean(scene.chart));
    const width = Math.round(size * devicePixelRatio);
    // A stylesheet may give a chart a height of its own.
    const height = scene.chart ? Math.round(this.stage.clientHeight * devicePixelRatio) : width;
    const known = this.painter?.crowd;
    const fits = known?.image.width === width && known.image.height === height;
    const suits = fits && known.ratio === width / size;
    const crowd = suits ? known : new Crowd(width, height, width / size);
    const [back, front] = [this.back, this.front].map((canvas, i) => {
      if (canvas.width !== width || canvas.height !== height)
        Object.assign(canvas, { width, height });
      const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
      return new Painter(context, scene, size, { ink, paper, dark }, crowd, this.labels[i]);
    });
    this.painter = front;
    back.labels.sides.clear();
    back.backdrop(this.model.get("overlay"), this.model.get("layers"));
    const still = Boolean(scene.chart) && !scene.hint;
    this.front.role = still ? "img" : "application";
    this.front.tabIndex = still ? -1 : 0;
    const keys = scene.brush ? BRUSH_KEYS : KEYS;
    this.keys.textContent = keys;
    this.front.ariaLabel = `${scene.description} ${scene.hint} ${still ? "" : keys}`;
    this.front.style.cursor = scene.hint ? "crosshair" : "";
    // Where there is nothing to touch, a finger scrolls the page.
    this.front.style.touchAction = scene.hint ? "none" : "auto";
    this.hint.textContent = scene.hint;
    this.writeLegend();
  }

  writeLegend() {
    this.legend.replaceChildren();
    /** @type {(glyph: string, name: string, colour?: string) => HTMLElement} */
    const entry = (glyph, name, colour = "ink") => {
      const item = add(this.legend, "span");
      const key = add(item, "span", "sw-key");
      key.dataset.glyph = glyph;
      if (colour !== "ink") key.style.color = colour;
      item.append(name);
      return key;
    };
    const animals = this.model.get("animals");
    const { colours, hollow, states = ["Not caught", "Caught"], keys = [] } = animals;
    if (colours) {
      entry(animals.centres ? "◇" : "○", states[0], hollow);
      entry(animals.centres ? "◆" : "●", states[1], animals.solid);
      for (const key of keys) entry(...key);
    }
    for (const layer of this.model.get("layers")) {
      if (layer.name.startsWith("_")) continue;
      entry(glyphOf(layer), layer.name, layer.colours.length === 1 ? layer.colours[0] : "ink");
    }
    const { rgba, legend, ramp } = this.model.get("overlay");
    if (rgba && legend) {
      const stops = ramp.map((colour) => `rgba(${colour})`);
      entry("\u2003\u2003", legend).style.background = `linear-gradient(90deg, ${stops})`;
    }
  }

  /** @param {number} now */
  draw(now) {
    this.pending = 0;
    if (this.stale) this.rebuild();
    const { painter, player, visits } = this;
    if (!painter) return;
    player.tick(now);
    const calm = player.calm.matches;
    const xy = visits.place(player.xy, now, calm);
    const animals = visits.restyle(player.restyle(this.model.get("animals")), now);
    painter.clear();
    visits.mark(painter, this.model.get("flashes"), animals, now, calm);
    const { playing, epoch } = player.playback;
    const moving = playing || visits.active(now);
    this.trails.follow(xy, now, epoch, moving && !calm);
    painter.animals(animals, xy, this.trails);
    const falling = this.model.get("layers").filter((layer) => layer.fall);
    const fallen = calm ? 1 : Math.min(1, Math.max(0, now - this.layered) / FALL_MS);
    for (const layer of falling) painter.layer(layer, fallen * fallen);
    for (const layer of this.model.get("layers")) {
      if (!layer.lasts) continue;
      const share = Math.min(1, Math.max(0, now - this.layered) / layer.lasts);
      painter.passing(layer, share, calm);
    }
    const ticking = this.model.get("ticking");
    if (ticking && now - this.ticked >= ticking && this.throttle.free) {
      this.ticked = now;
      this.throttle.send({ type: "tick" });
    }
    this.drawCursor(painter);

    const busy = player.busy(now) ? "Waiting for the kernel: it is busy, or has stopped." : "";
    if (this.notice.textContent !== busy) this.notice.textContent = busy;
    // For the tests and the benchmark, as a property so that the page is not touched each frame.
    this.frames += 1;
    this.stalls += Number(playing && player.stalled);
    Object.assign(this.front, { view: this });
    if (moving || ticking || (falling.length && fallen < 1)) this.invalidate();
  }

  /** @param {Painter} painter */
  drawCursor(painter) {
    const { cursor, keyboard, held } = this.gestures;
    if (!cursor) {
      // The first key acts on the middle, so show that place as soon as the keyboard arrives.
      if (this.front.tabIndex === 0 && this.front.matches(":focus-visible"))
        painter.marker([painter.size / 2, painter.height / 2], "ring", 9, "ink");
      return;
    }
    if (keyboard || held) painter.marker(cursor, "ring", 9, "ink");
    // A name that is already printed, as a handle's is, would only be doubled.
    const lines = this.gestures.readings().filter((line) => !painter.labels.has(line));
    painter.tooltip(lines, cursor);
  }
}

/** @param {Layer} layer */
function glyphOf(layer) {
  if (layer.shape)
    return layer.shape === "dot" && (layer.size ?? 4) < 3 ? "•" : SHAPES[layer.shape][2];
  if (layer.water || typeof layer.filled === "number") return "▬";
  return layer.dashed ? "╌" : "━";
}
