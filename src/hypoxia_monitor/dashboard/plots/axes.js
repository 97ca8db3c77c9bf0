// A rectangle of a canvas with a scale along each side.

/** @import { Pen } from "./canvas.js" */

import { clock, fixed } from "../page/format.js";
import { INK, line, write } from "./canvas.js";

/** @typedef {[number, number]} Range */

const TIME_STEPS_S = [10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 86_400];
export const LABEL_HEIGHT = 13;

export class Axes {
  /**
   * @param {Pen} pen
   * @param {{ left: number, right: number, top: number, bottom: number }} box
   * @param {Range} across
   * @param {Range} up
   */
  constructor(pen, box, across, up) {
    this.pen = pen;
    this.box = box;
    this.across = across;
    this.up = up;
  }

  /** @param {number} value */
  x(value) {
    return this.box.left + share(value, this.across) * (this.box.right - this.box.left);
  }

  /** @param {number} value */
  y(value) {
    return this.box.bottom - share(value, this.up) * (this.box.bottom - this.box.top);
  }

  /** A value beyond the scale is drawn at its edge. @returns {[number, number]} */
  point(/** @type {number} */ across, /** @type {number} */ up) {
    return [this.x(within(across, this.across)), this.y(within(up, this.up))];
  }

  /** @param {() => void} draw */
  inside(draw) {
    const { left, right, top, bottom } = this.box;
    this.pen.save();
    this.pen.beginPath();
    this.pen.rect(left, top - 1, right - left, bottom - top + 2);
    this.pen.clip();
    draw();
    this.pen.restore();
  }

  /** Shade a stretch of the horizontal axis. */
  shade(/** @type {Range} */ [from, to], /** @type {string} */ colour, rows = this.rows) {
    if (to < this.across[0] || from > this.across[1]) return;
    const [left, right] = [this.x(within(from, this.across)), this.x(within(to, this.across))];
    this.pen.fillStyle = colour;
    this.pen.fillRect(left, rows[0], Math.max(right - left, 1.5), rows[1] - rows[0]);
  }

  /** @returns {Range} */
  get rows() {
    return [this.box.top, this.box.bottom];
  }

  /** @param {number} x */
  upright(x, colour = INK.grid, /** @type {number[]} */ dashes = []) {
    const ends = this.rows.map((y) => /** @type {Range} */ ([Math.round(x) + 0.5, y]));
    line(this.pen, ends, colour, 1, dashes);
  }

  /** Level lines with their values. */
  levels(unit = "", hasLines = true) {
    const { left, right, top, bottom } = this.box;
    let below = Infinity;
    for (const { value, text } of ticks(this.up, (bottom - top) / 22)) {
      const y = Math.round(this.y(value));
      if (below - y < LABEL_HEIGHT) continue;
      below = y;
      this.pen.fillStyle = INK.grid;
      if (hasLines) this.pen.fillRect(left, y, right - left, 1);
      write(this.pen, text + unit, left - 6, y, "right");
    }
  }

  columns() {
    for (const { value, text } of ticks(this.across, (this.box.right - this.box.left) / 60)) {
      this.upright(this.x(value));
      write(this.pen, text, this.x(value), this.box.bottom + 11, "center");
    }
  }

  times(hasLabels = true) {
    const [from, to] = this.across;
    const most = (this.box.right - this.box.left) / 70;
    const step = TIME_STEPS_S.find((each) => (to - from) / each <= most) ?? to - from;
    for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
      const x = this.x(time);
      const align = x > this.box.right - 20 ? "right" : "center";
      this.upright(x);
      if (hasLabels) write(this.pen, clock(time), x, this.box.bottom + 13, align);
    }
  }
}

/**
 * A range with a margin that holds `always`, and all of `values` but a few wild high ones.
 * @param {Array<number | null>} values
 * @param {number[]} always
 * @returns {Range}
 */
export function rangeOf(values, always) {
  const sorted = values.filter((value) => value !== null).sort((a, b) => a - b);
  const ends = [sorted[0], sorted[Math.ceil((sorted.length - 1) * 0.99)], ...always];
  const known = ends.filter((value) => value !== undefined);
  const [low, high] = known.length ? [Math.min(...known), Math.max(...known)] : [0.1, 0.9];
  const margin = (high - low) * 0.1 || Math.abs(high) * 0.1 || 1;
  return [Math.max(low - margin, 0), high + margin];
}

/**
 * Round values, about `most` of them at the most.
 * @param {Range} range
 * @param {number} most
 */
function ticks([low, high], most) {
  const rough = (high - low) / Math.max(most, 3);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((each) => each * power >= rough) ?? 10);
  const digits = Math.max(-Math.floor(Math.log10(step) + 1e-9), 0);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => {
    const value = (first + index) * step;
    return { value, text: fixed(value, digits) };
  });
}

/**
 * @param {number} value
 * @param {Range} range
 */
const share = (value, [low, high]) => (value - low) / (high - low);

/**
 * @param {number} value
 * @param {Range} range
 */
export const within = (value, [low, high]) => Math.min(Math.max(value, low), high);
