// The page's language. It starts in English and waits for no catalogue, and any words that the
// catalogue lacks stay English, so that a translation can neither delay nor hide an alarm.

/** @import { AlarmEvent, Language } from "../protocol.js" */

/** @typedef {NonNullable<AlarmEvent["detail_coded"]>} Coded */
/** @typedef {Record<string, (value: string) => string>} Names */

const CHOICE = "hypoxia-monitor.language";
const LANGUAGES = ["en", "ru"];
// These messages name options of the command line or parts of HTTP, which the page hides.
const FOR_THE_PAGE = {
  give_order:
    "Give the labels in the order of the channels as the channel order, such as Fp1,Fp2,-,F7.",
  no_such_session: "No session has this id. It may have been erased.",
  no_such_subject: "No subject has this id. They may have been erased or merged.",
  sign_in: "Sign in with a valid token.",
  give_unit: "If that is wrong, give the unit.",
  order_too_long:
    "The order gives {n_labels} labels, but the source has {n_channels} channels. Give at most one label for each.",
  labels_miscounted:
    "{name} describes {n_labels} channels, but has {n}. The labels are taken in order from the first; if that is wrong, give them as the channel order.",
};
const ENGLISH = { code: "en", page: new Map(), service: new Map(Object.entries(FOR_THE_PAGE)) };
const PLACEHOLDER = /\{(\w+)(?:!r)?(?::([^}]*))?\}/g;

let spoken = ENGLISH;
let wanted = "en";
let onChange = () => {};

export const language = () => /** @type {Language} */ (spoken.code);

/** With the language's decimal sign. @param {number | string} number */
export const decimal = (number) => String(number).replace(".", language() === "ru" ? "," : ".");

/**
 * The page's own words. Call it when they are shown, and with a literal, which the catalogue's
 * check looks for.
 * @param {string} english
 * @param {Record<string, unknown>} [values] For its {names}.
 * @returns {string}
 */
export function t(english, values = {}) {
  return String(spoken.page.get(english) ?? english).replace(/\{(\w+)\}/g, (_, name) =>
    typeof values[name] === "number" ? decimal(values[name]) : String(values[name]),
  );
}

/**
 * A table of English words that is read in the language of the moment.
 * @template {Record<string, string>} T
 * @param {T} table
 * @returns {T}
 */
export const translated = (table) =>
  new Proxy(table, { get: (_, key) => t(table[String(key)] ?? "") || undefined });

/**
 * A text of the service, by the code that came beside it.
 * @param {string} text
 * @param {Coded | null | undefined} coded
 * @param {Names} [names] The page's own words for some values, by their name.
 */
export function said(text, coded, names = {}) {
  try {
    return coded ? worded(coded, "", names) : text;
  } catch {
    return text; // such as for a value that an older log lacks
  }
}

/**
 * @param {any} value
 * @param {string} spec What stands between a list's items, or a number's decimals.
 * @param {Names} names
 * @returns {string}
 */
function worded(value, spec, names) {
  if (typeof value === "string") return value;
  if (typeof value === "number") return decimal(rounded(value, spec));
  if (Array.isArray(value)) return value.map((item) => worded(item, "", names)).join(spec || ", ");
  /** @type {string} */
  const template = spoken.service.get(value.code) ?? value.english;
  return template.replace(PLACEHOLDER, (_, name, innerSpec = "") => {
    const inner = value.values[name];
    const named = (/** @type {unknown} */ x) => (typeof x === "string" && names[name]?.(x)) || x;
    return worded(Array.isArray(inner) ? inner.map(named) : named(inner), innerSpec, names);
  });
}

/**
 * @param {number} value
 * @param {string} spec As in Python, such as ".1f" or ".3g".
 */
function rounded(value, spec) {
  const digits = Number(spec.slice(1, -1));
  if (spec.endsWith("f")) return value.toFixed(digits);
  return digits ? Number(value.toPrecision(digits)) : value;
}

/**
 * Take the one chosen here before, or else the first of the browser's that we have.
 * @param {() => void} listener Called whenever the language has changed.
 */
export function startLanguage(listener) {
  onChange = listener;
  const codes = navigator.languages.map((tag) => tag.split("-")[0] ?? "");
  try {
    codes.unshift(localStorage.getItem(CHOICE) ?? "");
  } catch {
    // A browser that forbids storage keeps the choice until the page is closed.
  }
  speak(codes.find((code) => LANGUAGES.includes(code)) ?? "en");
}

/** @param {string} code */
export function chooseLanguage(code) {
  speak(code);
  try {
    localStorage.setItem(CHOICE, code);
  } catch {
    // As above.
  }
}

/** @param {string} code */
async function speak(code) {
  wanted = code;
  const loaded = code === "en" ? ENGLISH : await load(code).catch(() => ENGLISH);
  if (wanted !== code) return;
  spoken = loaded;
  document.documentElement.lang = loaded.code;
  onChange();
}

/** @param {string} code */
async function load(code) {
  const { page, service } = await (await fetch(`/dashboard/catalogue/${code}`)).json();
  return { code, page: usable(page), service: usable(service) };
}

/** @param {Record<string, string>} entries */
const usable = (entries) => new Map(Object.entries(entries).filter(([, words]) => words.trim()));
