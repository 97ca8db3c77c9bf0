// Requests to the service. Each route's parameters, body and answer are checked against its own.

/** @import { Routes } from "../protocol.js" */

import { t } from "../page/language.js";
import { requireSignIn } from "../state/connection.js";
import { say } from "../state/screen.js";
import { saidOfAlarms } from "../words/alarms.js";

const OPERATOR = "hypoxia-monitor.operator";
const ANSWER_WITHIN_MS = 20_000;
/** For what rewrites the database or many recordings. */
export const SLOW_MS = 300_000;
const NOT_YET_STORED = 202;

/** Its message is meant for the operator. */
export class Problem extends Error {}

/** The words for what went wrong. A fault of the page itself is thrown on. @param {unknown} error */
export function wordsOf(error) {
  if (error instanceof Problem) return error.message;
  throw error;
}

let operator = "";
try {
  operator = localStorage.getItem(OPERATOR) ?? "";
} catch {
  // A browser that forbids storage keeps the name until the page is closed.
}

export const operatorName = () => operator;

/** @param {string} name */
export function setOperatorName(name) {
  operator = name;
  try {
    localStorage.setItem(OPERATOR, name);
  } catch {
    // As above.
  }
}

/**
 * @template {keyof Routes} R
 * @param {R} route
 * @param {Routes[R]["parameters"]} parameters
 * @param {Routes[R]["body"]} [body]
 * @returns {Promise<Routes[R]["answer"]>}
 */
export async function ask(route, parameters, body, withinMs = ANSWER_WITHIN_MS) {
  const response = await send(route, parameters, body, AbortSignal.timeout(withinMs));
  if (response.status === NOT_YET_STORED) {
    say(t("Done, but not yet on the disk. Check that the disk has free space."), "problem");
  }
  return response.status === 204 ? undefined : await orNoAnswer(response.json());
}

/**
 * Save a file that the service makes, which can take minutes.
 * @template {keyof Routes} R
 * @param {R} route
 * @param {Routes[R]["parameters"]} parameters
 */
export async function save(route, parameters) {
  const response = await send(route, parameters, undefined, null);
  const disposition = response.headers.get("content-disposition") ?? "";
  const link = document.createElement("a");
  link.download = /filename="(.+)"/.exec(disposition)?.[1] ?? "";
  link.href = URL.createObjectURL(await orNoAnswer(response.blob()));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * For a file too large for memory, which the browser itself then writes to the disk. If that
 * fails the frame can no longer be read, since the service lets no page frame its answers.
 * @param {keyof Routes} route
 * @param {() => unknown} onFailed
 */
export function saveLarge(route, onFailed) {
  const frame = document.createElement("iframe");
  frame.src = route.split(" ")[1] ?? "";
  document.head.append(frame);
  // Not by the load event, which Firefox 115 sends for a download and not for a failure.
  const watch = setInterval(() => {
    if (frame.contentDocument) return;
    clearInterval(watch);
    frame.remove();
    onFailed();
  }, 500);
}

/**
 * Send files, which can take minutes. Unlike `fetch`, this way tells how much has gone.
 * @template {keyof Routes} R
 * @param {R} route
 * @param {Routes[R]["parameters"]} parameters
 * @param {Iterable<File>} files
 * @param {() => boolean} isWanted If not, the sending stops. Once all is sent, the service acts on
 * it whatever the page does, so its answer still comes.
 * @returns {Promise<Routes[R]["answer"]>}
 */
export async function upload(route, parameters, files, isWanted) {
  const [method = "", path = ""] = route.split(" ");
  const [form, request] = [new FormData(), new XMLHttpRequest()];
  for (const file of files) form.append("files", file);
  request.open(method, address(path, parameters));
  request.setRequestHeader("X-Operator", encodeURIComponent(operator));
  request.upload.onprogress = ({ loaded, total }) =>
    loaded < total && !isWanted() && request.abort();
  await new Promise((resume) => {
    request.onloadend = resume;
    request.send(form);
  });
  const { status, responseText } = request;
  if (!status) throw noAnswer();
  return orNoAnswer((await accepted(new Response(responseText, { status }))).json());
}

/**
 * @param {string} route
 * @param {object} parameters
 * @param {unknown} body
 * @param {AbortSignal | null} signal
 */
async function send(route, parameters, body, signal) {
  const [method = "", path = ""] = route.split(" ");
  const headers = {
    "Content-Type": "application/json",
    "X-Operator": encodeURIComponent(operator),
  };
  const request = { method, headers, signal, body: JSON.stringify(body) };
  return accepted(await orNoAnswer(fetch(address(path, parameters), request)));
}

/** A refusal is given in the service's own words, never those of HTTP or a proxy. @param {Response} response */
async function accepted(response) {
  if (response.ok) return response;
  if (response.status === 401) requireSignIn();
  const { detail, detail_coded } = (await response.json().catch(() => null)) ?? {};
  if (detail && detail_coded !== undefined) throw new Problem(saidOfAlarms(detail, detail_coded));
  throw new Problem(t("The monitor could not do this. Try again."));
}

const noAnswer = () =>
  new Problem(t("The monitor does not answer, so this may not have been done."));

/** @type {<T>(transfer: Promise<T>) => Promise<T>} */
const orNoAnswer = (transfer) => transfer.catch(() => Promise.reject(noAnswer()));

/**
 * @param {string} path
 * @param {object} parameters Those that the path does not name go into the query.
 */
function address(path, parameters) {
  const query = new URLSearchParams();
  let filled = path;
  for (const [name, value] of Object.entries(parameters)) {
    if (path.includes(`{${name}}`)) filled = filled.replace(`{${name}}`, encodeURIComponent(value));
    else if (value !== null) query.set(name, value);
  }
  return `${filled}?${query}`.replace(/\?$/, "");
}
