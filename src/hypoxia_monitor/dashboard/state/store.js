// All that the page knows. Any module may read `state`, but only those in this folder change it.
// Times ending in At are `performance.now()`.

/** @import { Caller, Chair, Erasure, Kind, Outcome, Protocol, Reading, SessionHistory, SessionView, Subject, TraceMessage } from "../protocol.js" */
/** @import { Child } from "../page/dom.js" */
/** @import { Route } from "./route.js" */

/** @typedef {() => Child} Dialog */
/**
 * @template T
 * @typedef {T extends Map<infer K, infer V> ? ReadonlyMap<K, V>
 *   : T extends Set<infer V> ? ReadonlySet<V>
 *   : T extends Dialog ? T
 *   : Readonly<T>} Frozen
 */

const MOST_CHAIRS = 48;

/** @package */
export const writable = {
  /** @type {Route} */
  route: { page: "chairs", id: "" },
  /** @type {Caller | null} */
  caller: null,
  needsSignIn: false,
  /** Whether a snapshot has ever come. */
  hasConnected: false,
  /** The server counts as lost from then on, unless a heartbeat puts it off. */
  lostAt: Infinity,
  isLost: false,
  /** The alarm for a lost server or a missing chair is quiet until then. */
  lostQuietAt: 0,
  /** The pause of all chairs' sound ends then. */
  pauseEndsAt: 0,
  /** Of the latest `alarm` message, which comes just before the view that holds the alarm. */
  latestAlarmSeq: 0,
  isSoundOn: false,
  /** Whether a person has heard this page since it was loaded. */
  isSoundHeard: false,
  /**
   * Why the monitor's own computer cannot sound.
   * @type {{ text: string, coded: import("../page/language.js").Coded | null } | null}
   */
  speakerProblem: null,
  /** Sessions that vanished without ending, until dismissed. @type {Map<string, SessionView>} */
  missing: new Map(),
  /** The alarms that someone turned off, by session, until dismissed. @type {Map<string, readonly Kind[]>} */
  turnedOff: new Map(),
  /** The running ones. @type {Map<string, SessionView>} */
  sessions: new Map(),
  /** @type {readonly Chair[]} */
  chairs: [],
  /** The highest chair in use since all were empty, so that no tile moves when a session ends. */
  highestChair: 0,
  /** @type {readonly Protocol[] | null} */
  protocols: null,
  /** Readings from while a chair had no EEG. @type {Map<string, readonly Reading[]>} */
  vitals: new Map(),
  /** @type {Map<string, Reading>} */
  readings: new Map(),
  /** @type {Map<string, SessionHistory>} */
  histories: new Map(),
  /** The latest seconds of the open chair. @type {TraceMessage[]} */
  traces: [],
  tracedAt: 0,
  /** The open session, if it has ended. @type {SessionView | null} */
  past: null,
  /** @type {{ subject: string, offset: number, rows: readonly SessionView[] | null }} */
  list: { subject: "", offset: 0, rows: null },
  /** @type {readonly Subject[] | null} */
  subjects: null,
  /** Of all sessions, the newest first. @type {readonly Outcome[] | null} */
  outcomes: null,
  /** @type {readonly Erasure[]} */
  erasures: [],
  /** Why the open view could not be loaded. */
  loadProblem: "",
  /** The files that are being made. @type {Set<string>} */
  downloads: new Set(),
  /** Seconds on the trends, microvolts between traces, and the other signals' scale. */
  zoom: { spanS: Infinity, rowUv: 100, signals: "units" },
  /** @type {Dialog | null} */
  dialog: null,
  /** @type {{ text: string, tone: "done" | "problem" } | null} */
  note: null,
};

/** @type {{ readonly [K in keyof typeof writable]: Frozen<(typeof writable)[K]> }} */
export const state = writable;

/** @type {Array<() => void>} */
const listeners = [];

/** @param {() => void} listener */
export const onChange = (listener) => listeners.push(listener);

export function changed() {
  for (const listener of listeners) listener();
}

/**
 * Set these fields, and tell the listeners.
 * @package
 * @param {Partial<typeof writable>} fields
 */
export function update(fields) {
  Object.assign(writable, fields);
  changed();
}

export const isOperator = () => state.caller?.role === "operator";

/** @param {number} at */
export const secondsUntil = (at) => Math.max(at - performance.now(), 0) / 1000;

/** The running sessions, by chair. */
export const runningSessions = () => [...state.sessions.values()].sort((a, b) => a.chair - b.chair);

/** @param {number} count */
const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

/** The chairs that have a place on the wall. */
export const places = () => upTo(Math.max(state.highestChair, state.chairs.at(-1)?.number ?? 0));

export function freeChairs() {
  const taken = new Set(runningSessions().map(({ chair }) => chair));
  return upTo(MOST_CHAIRS).filter((chair) => !taken.has(chair));
}

/** @param {number} chair */
export const streamOfChair = (chair) => state.chairs.find(({ number }) => number === chair)?.stream;

/** The session that a key is meant for: the open one, or the only one. */
export function sessionInFocus() {
  if (state.route.page === "session") return state.sessions.get(state.route.id);
  return state.sessions.size === 1 ? runningSessions()[0] : undefined;
}

/** A chair's present numbers. There are none while the server is lost. @param {string} id */
export const readingOf = (id) => (state.isLost ? undefined : state.readings.get(id));

/** @param {SessionView} view */
export const nameOf = (view) => view.subject ?? view.stream;

/** The session as it is now, if it still runs. @param {SessionView} view */
export const latest = (view) => state.sessions.get(view.id) ?? view;

/** @param {SessionView} view */
export const thresholdByHand = ({ calibration: { origin, threshold } }) =>
  origin === "manual" ? threshold : null;
