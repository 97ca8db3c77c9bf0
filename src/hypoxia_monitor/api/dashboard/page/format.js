// Numbers and times as people read them.

/**
 * @param {number | null | undefined} value
 * @param {number} digits
 */
export function fixed(value, digits) {
  return value === null || value === undefined ? "– –" : value.toFixed(digits);
}

/**
 * A typed number, with a decimal point or comma. NaN for anything else, and for "5,000", which is
 * five to some and five thousand to others.
 * @param {string} text
 */
export function parseNumber(text) {
  const plain = text.replace(/\s/g, "").replace("−", "-");
  const isClear =
    /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(plain) && !/^[1-9]\d{0,2},\d{3}$/.test(plain);
  return isClear ? Number(plain.replace(",", ".")) : NaN;
}

/** @param {number} seconds */
export const inMinutes = (seconds) => Number((seconds / 60).toFixed(2));

/** @param {number} seconds */
export function clock(seconds) {
  const whole = Math.max(Math.floor(seconds), 0);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const two = (/** @type {number} */ part) => String(part).padStart(2, "0");
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

const DAY_AND_TIME = new Intl.DateTimeFormat([], { dateStyle: "medium", timeStyle: "short" });
const DAY = new Intl.DateTimeFormat([], { month: "short", day: "numeric" });

/** @param {string} iso */
export const dayAndTime = (iso) => DAY_AND_TIME.format(new Date(iso));

/** @param {string} iso */
export const day = (iso) => DAY.format(new Date(iso));

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * @param {number} count
 * @param {string} thing
 */
export const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;
