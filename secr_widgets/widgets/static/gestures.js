// Clicks and drags, by pointer or keyboard.

/** @import { Point } from "./types.js" */
/** @import { View } from "./view.js" */
/** @typedef {{layer: string, index: number, at: Point, label: string, drag: boolean}} Target */

const REACH = { mouse: 11, touch: 24 };
/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class Gestures {
  /**
   * @param {View} view
   * @param {AbortSignal} signal Ends the listening.
   */
  constructor(view, signal) {
    this.view = view;
    /** @type {Point | null} Where the pointer or the keyboard's cursor is, in pixels. */
    this.cursor = null;
    this.keyboard = false;
    /** @type {Target | null} */
    this.held = null;
    this.moved = false;
    this.reach = REACH.mouse;
    const canvas = view.front;
    /** @type {(action: (event: PointerEvent) => void) => (event: PointerEvent) => void} */
    const pointer = (action) => (event) => {
      this.keyboard = false;
      this.reach = event.pointerType === "touch" ? REACH.touch : REACH.mouse;
      this.cursor = [event.offsetX, event.offsetY];
      action(event);
      view.invalidate();
    };
    const press = pointer((event) => {
      if (event.button === 0 && this.grab()) canvas.setPointerCapture(event.pointerId);
    });
    const release = pointer((event) => event.button === 0 && this.release());
    const move = pointer(() => this.drag());
    canvas.addEventListener("pointerdown", press, { signal });
    canvas.addEventListener("pointerup", release, { signal });
    canvas.addEventListener("pointermove", move, { signal });
    canvas.addEventListener("keydown", (event) => this.key(event), { signal });
    canvas.addEventListener("focus", () => view.invalidate(), { signal });
    for (const name of ["pointerleave", "pointercancel", "blur"]) {
      canvas.addEventListener(name, () => this.cancel(), { signal });
    }
  }

  /** Everything that can be picked or dragged. */
  targets() {
    const { painter, model, visits } = this.view;
    /** @type {Target[]} */
    const targets = [];
    if (!painter) return targets;
    for (const { name, xy = [], labels, pick, drag = false } of model.get("layers")) {
      if (!pick && !drag) continue;
      xy.forEach((point, index) => {
        const [kind, own] = [name.replace(/^_/, ""), labels?.[index] ?? ""];
        const label = own.includes(kind) ? own : `${kind} ${own}`.trim();
        targets.push({ layer: name, index, at: painter.toPixels(point), label, drag });
      });
    }
    model.get("animals").labels?.forEach((name, index) => {
      const at = painter.animalAt(visits.xy, index);
      targets.push({ layer: "Animal", index, at, label: `Animal ${name}`, drag: false });
    });
    return targets;
  }

  /** The target nearest the cursor, if one is within reach. Animals come last. */
  target() {
    if (!this.cursor) return null;
    const [x, y] = this.cursor;
    /** @param {Target} target */
    const gap = ({ at }) => Math.hypot(at[0] - x, at[1] - y);
    /** @param {Target} target */
    const rank = (target) => gap(target) + (target.layer === "Animal" ? this.reach : 0);
    const near = this.targets().filter((target) => gap(target) <= this.reach);
    const [nearest] = near.sort((a, b) => rank(a) - rank(b));
    if (!nearest || nearest.layer === "Animal") return nearest ?? null;
    // Of markers that all but coincide, the one drawn on top is meant.
    const layers = this.view.model.get("layers").map(({ name }) => name);
    const alike = near.filter((target) => rank(target) < rank(nearest) + 5);
    return alike.sort((a, b) => layers.indexOf(b.layer) - layers.indexOf(a.layer))[0];
  }

  grab() {
    const target = this.target();
    this.held = target?.drag ? target : null;
    this.moved = false;
    if (!target && this.cursor && this.view.painter?.scene.brush) {
      this.held = { layer: "Brush", index: 0, at: this.cursor, label: "Brush", drag: true };
      this.send(this.held, false);
    }
    return this.held !== null;
  }

  drag() {
    if (!this.held || !this.cursor) return;
    const { at } = this.held;
    this.moved ||= Math.hypot(at[0] - this.cursor[0], at[1] - this.cursor[1]) > 3;
    if (this.moved) this.send(this.held, true, "offer");
  }

  release() {
    this.send(this.held ?? this.target(), this.held !== null && this.moved);
    this.held = null;
  }

  cancel() {
    if (this.held) this.view.announce("");
    this.held = this.cursor = null;
    this.view.invalidate();
  }

  /** @type {(target: Target | null, drag: boolean, how?: "send" | "offer") => void} */
  send(target, drag, how = "send") {
    const { painter, throttle } = this.view;
    if (!painter || !this.cursor || !painter.scene.hint) return;
    const [x, y] = painter.toMetres(this.cursor);
    const gesture = { x, y, drag, layer: target?.layer ?? null, index: target?.index ?? null };
    throttle[how]({ type: "gesture", gesture });
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    const { size = 0, height = 0 } = this.view.painter ?? {};
    const [x, y] = this.cursor ?? [size / 2, height / 2];
    const arrow = ARROWS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow) {
      const step = event.shiftKey ? 2 : size / 40;
      /** @type {(value: number, most: number) => number} */
      const inside = (value, most) => Math.max(0, Math.min(most, value));
      this.cursor = [inside(x + step * arrow[0], size), inside(y + step * arrow[1], height)];
      this.drag();
    } else if (event.key === "n") {
      const [targets, now] = [this.targets(), this.target()];
      const i = targets.findIndex(
        ({ layer, index }) => layer === now?.layer && index === now.index,
      );
      if (!this.held) this.cursor = targets[(i + 1) % targets.length]?.at ?? [x, y];
    } else if (event.key === " " || (event.key === "Enter" && !event.shiftKey)) {
      this.cursor = [x, y];
      if (this.held || !this.grab()) this.release();
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
    this.keyboard = true;
    this.view.announce(this.describe());
    this.view.invalidate();
  }

  /** What is under the cursor: a marker's name, and the overlay's value if it has one. */
  readings() {
    const { hundredths, reading, bounds, columns } = this.view.model.get("overlay");
    const parts = [(this.held ?? this.target())?.label ?? ""];
    if (hundredths && this.cursor && this.view.painter) {
      const [x, y] = this.view.painter.toMetres(this.cursor);
      const cell = (bounds[2] - bounds[0]) / columns;
      const [column, row] = [(x - bounds[0]) / cell, (bounds[3] - y) / cell].map(Math.floor);
      if (column >= 0 && column < columns && row >= 0 && row < hundredths.byteLength / columns) {
        parts.push(`${reading}: ${(hundredths.getUint8(row * columns + column) / 100).toFixed(2)}`);
      }
    }
    return parts.filter(Boolean);
  }

  label() {
    return this.readings().join(", ");
  }

  describe() {
    const [x, y] = this.view.painter?.toMetres(this.cursor ?? [0, 0]) ?? [0, 0];
    const what = `${this.held ? "Holding " : ""}${this.label() || "Cursor"}`;
    const labels = this.view.painter?.scene.chart?.labels;
    if (labels)
      return `${what} at ${labels[0]} ${x.toPrecision(3)}, ${labels[1]} ${y.toPrecision(3)}`;
    return `${what} at ${x.toFixed(0)}, ${y.toFixed(0)} m`;
  }
}
