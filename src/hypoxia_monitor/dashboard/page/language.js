// The page's language. It starts in English and waits for no catalogue, and any words that the
// catalogue lacks stay English, so that a translation can neither delay nor hide an alarm.

/** @import { Language } from "../protocol.js" */

import { sentenceTranslator } from "./sentences.js";

const CHOICE = "hypoxia-monitor.language";
const LANGUAGES = ["en", "ru"];
const ENGLISH = { code: "en", page: new Map(), service: (/** @type {string} */ text) => text };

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

/** The service's words. Its remedies name options, for which the page has fields. @param {string} text */
export const said = (text) =>
  spoken
    .service(text)
    .replace("with --channels", "as the channel order")
    .replace("--channels", "The order")
    .replace("--unit or --scale", "the unit");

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
  return { code, page: usable(page), service: sentenceTranslator(usable(service)) };
}

/** @param {Record<string, string>} entries */
const usable = (entries) => new Map(Object.entries(entries).filter(([, words]) => words.trim()));
