// A canvas that is drawn only when its data or its size has changed, and the plots' colours.

/** @import { Phase, Priority } from "../protocol.js" */

import { h } from "../page/dom.js";

/** @typedef {CanvasRenderingContext2D} Pen */
/** @typedef {(pen: Pen, width: number, height: number) => void} Draw */

export const INK = { text: "#eef3f8", muted: "#9aa9ba", grid: "#243040", card: "#121a24" };

/** Red, yellow and cyan are kept for alarms. @type {Record<Priority, string>} */
export const ALARM_COLOURS = { high: "#ff5a4f", medium: "#ffd23f", low: "#3fd8e8" };

/** @type {Record<Phase, string>} */
export const PHASE_COLOURS = { baseline: "#7ea6ff", exposure: "#f2a45c", recovery: "#b9e4c9" };

/** @type {WeakMap<Element, unknown[]>} */
const drawnWith = new WeakMap();

/**
 * @param {string} label For those who cannot see it.
 * @param {unknown[]} inputs All that `draw` depends on.
 * @param {Draw} draw
 */
export function plot(label, inputs, draw) {
  /** @param {Element} element */
  function updated(element) {
    const canvas = /** @type {HTMLCanvasElement} */ (element);
    const { clientWidth: width, clientHeight: height } = canvas;
    const now = [label, width, height, devicePixelRatio, ...inputs];
    const before = drawnWith.get(canvas);
    const pen = canvas.getContext("2d");
    if (!pen || !width || !height || now.every((each, index) => each === before?.[index])) return;
    drawnWith.set(canvas, now);
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = `12px ${getComputedStyle(canvas).fontFamily}`;
    pen.textBaseline = "middle";
    pen.lineJoin = "round";
    draw(pen, width, height);
  }
  return h("div.plot", {}, h("canvas", { role: "img", "aria-label": label, updated }));
}

/**
 * @param {Pen} pen
 * @param {string} text
 * @param {number} x
 * @param {number} y
 * @param {CanvasTextAlign} align
 */
export function write(pen, text, x, y, align, colour = INK.muted) {
  pen.textAlign = align;
  pen.fillStyle = colour;
  pen.fillText(text, x, y);
}

/**
 * @param {Pen} pen
 * @param {Array<[number, number] | null>} points A null breaks the line.
 * @param {string} colour
 * @param {number[]} dashes
 */
export function line(pen, points, colour, width = 1, dashes = []) {
  pen.beginPath();
  points.forEach((point, index) => {
    if (!point) return;
    if (!points[index - 1]) pen.moveTo(point[0] - width / 2, point[1]); // so that a lone one shows
    pen.lineTo(...point);
  });
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

/**
 * @param {Pen} pen
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 * @param {string} colour
 */
export function dot(pen, x, y, radius, colour) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fillStyle = colour;
  pen.fill();
}
