// Numbers and times as people read them.

import { decimal, language } from "./language.js";

/**
 * @param {number | null | undefined} value
 * @param {number} digits
 */
export function fixed(value, digits) {
  return value === null || value === undefined ? "– –" : decimal(value.toFixed(digits));
}

/**
 * A typed number, with a decimal point or comma. NaN for anything else, and for "5,000", which in
 * English is five to some and five thousand to others.
 * @param {string} text
 */
export function parseNumber(text) {
  const plain = text.replace(/\s/g, "").replace("−", "-");
  const isUnclear = language() === "en" && /^[1-9]\d{0,2},\d{3}$/.test(plain);
  const isClear = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(plain) && !isUnclear;
  return isClear ? Number(plain.replace(",", ".")) : NaN;
}

/** @param {number} seconds */
export const inMinutes = (seconds) => Number((seconds / 60).toFixed(2));

/** @param {number} seconds */
export function clock(seconds) {
  const whole = Math.max(Math.floor(seconds + 1e-3), 0);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const two = (/** @type {number} */ part) => String(part).padStart(2, "0");
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

/** The browser's own order of day and month, where it speaks the page's language. */
const locale = () => (navigator.language.startsWith(language()) ? undefined : language());

/** @param {string} iso */
export const dayAndTime = (iso) =>
  new Date(iso).toLocaleString(locale(), { dateStyle: "medium", timeStyle: "short" });

/** @param {string} iso */
export const day = (iso) =>
  new Date(iso).toLocaleDateString(locale(), { month: "short", day: "numeric" });
