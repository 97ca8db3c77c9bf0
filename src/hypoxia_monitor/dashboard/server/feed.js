// Keeping the state equal to the server's, and noticing when the server is lost.

/** @import { Heartbeat, Message, Reading, SessionView, Snapshot } from "../protocol.js" */

import { t } from "../page/language.js";
import { addEvent, addVitals, trim } from "../state/history.js";
import { changed, keepPlaces, nameOf, say, state } from "../state/store.js";
import { ask, wordsOf } from "./api.js";
import { Channel } from "./channel.js";
import { loadChairs, loadRecent, loadRoute, retryLoads } from "./loading.js";

// Heartbeats come each second, and the page must alarm within three.
const LOST_AFTER_MS = 2500;
const RECONNECT_WITHIN_MS = 1500;
const FIRST_HEARTBEAT_WITHIN_MS = 5000;
const CALLER_WITHIN_MS = 3000;

const channel = new Channel(receive, () => expectHeartbeat(RECONNECT_WITHIN_MS));
let isAsking = false;
let lastSeq = 0;
let snapshotSeq = 0;
let shownAt = 0;

/** Called several times a second, also in a hidden tab. */
export function tendFeed() {
  if (state.needsSignIn && !state.hasConnected) {
    // Nobody relies on this page yet.
    if (state.lostAt < Infinity) expectNothing();
    return;
  }
  if (state.lostAt === Infinity) expectHeartbeat(FIRST_HEARTBEAT_WITHIN_MS);
  if (channel.isDue && !isAsking) connect();
  const now = performance.now();
  // Without heartbeats, nothing else would move the clocks on.
  if (now > state.lostAt && (!state.isLost || now - shownAt >= 1000)) {
    state.isLost = true;
    shownAt = now;
    changed();
  }
}

/** This can only bring the alarm nearer. @param {number} withinMs */
function expectHeartbeat(withinMs) {
  state.lostAt = Math.min(state.lostAt, performance.now() + withinMs);
  changed();
}

function expectNothing() {
  state.lostAt = Infinity;
  state.isLost = false;
  changed();
}

async function connect() {
  isAsking = true;
  try {
    // A socket does not say why it was refused, and browsers wait ever longer after one that was.
    if (channel.isClosed)
      state.caller = await ask("GET /api/caller", {}, undefined, CALLER_WITHIN_MS);
    state.needsSignIn = false;
    channel.open(lastSeq ? { since: String(lastSeq) } : {});
  } catch (error) {
    channel.close();
    wordsOf(error); // the lost-server alarm or the sign-in form says it
  } finally {
    isAsking = false;
  }
}

/** @param {Message} message */
function receive(message) {
  if ("session" in message && "seq" in message) lastSeq = Math.max(lastSeq, message.seq);
  switch (message.type) {
    case "snapshot":
      takeSnapshot(message);
      break;
    case "heartbeat":
      takeHeartbeat(message);
      break;
    case "sound":
      takePause(message.sound_paused_s);
      break;
    case "session":
      // Those that were missed follow the snapshot, which is newer than they are.
      if (message.seq > snapshotSeq) takeView(message.view);
      break;
    case "epoch":
      addEvent(message);
      if (message.seq > snapshotSeq && message.valid) {
        const { pt, ps, alarm_pt } = message;
        amend(message.session, { pt, ps, alarm_pt });
      }
      break;
    case "spectrum":
    case "log":
      addEvent(message);
      break;
    default:
      // A view carries its alarms, and traces have a socket of their own.
      /** @satisfies {"alarm" | "trace"} */ (message.type);
      return;
  }
  changed();
}

/** @param {Snapshot} snapshot */
function takeSnapshot(snapshot) {
  const known = state.sessions;
  state.hasConnected = true;
  state.sessions = new Map(snapshot.sessions.map((view) => [view.id, view]));
  if (!snapshot.resumed) for (const [id, view] of known) state.missing.set(id, view);
  for (const id of state.sessions.keys()) state.missing.delete(id);
  snapshotSeq = snapshot.seq;
  takeReadings(snapshot);
  if (!snapshot.resumed) lastSeq = snapshot.seq;
  for (const id of state.sessions.keys()) if (!snapshot.resumed || !known.has(id)) loadRecent(id);
  keepPlaces();
  loadChairs();
  loadRoute();
}

/** Only a heartbeat ends the page's alarm: a server whose watchdog hangs still sends snapshots. @param {Heartbeat} heartbeat */
function takeHeartbeat(heartbeat) {
  state.lostAt = performance.now() + LOST_AFTER_MS;
  state.isLost = false;
  state.lostQuietAt = 0;
  state.speakerProblem = heartbeat.speaker_problem;
  // Unless some page keeps saying so, the monitor's own computer sounds the alarms.
  if (state.isSoundOn) channel.send("can_sound");
  takeReadings(heartbeat);
  retryLoads();
}

/** @param {Snapshot | Heartbeat} message */
function takeReadings({ readings, sound_paused_s }) {
  state.readings = new Map(readings.map((reading) => [reading.session, reading]));
  readings.forEach(addVitals);
  takePause(sound_paused_s);
}

/**
 * So that the numbers agree with the trend and the alarm, without waiting for a heartbeat.
 * @param {string} id
 * @param {Partial<Reading>} news
 */
function amend(id, news) {
  const reading = state.readings.get(id);
  if (reading?.eeg === "live") state.readings.set(id, { ...reading, ...news });
}

/** @param {number} seconds */
function takePause(seconds) {
  state.pauseEndsAt = seconds ? performance.now() + seconds * 1000 : 0;
}

/** @param {SessionView} view */
function takeView(view) {
  const wasRunning = state.sessions.has(view.id);
  if (view.ended_at) {
    state.sessions.delete(view.id);
    if (view.id === state.route.id) state.past = view;
    trim(view.id);
    loadChairs();
    if (wasRunning)
      say(t("The session of {name} has ended. It is under Sessions.", { name: nameOf(view) }));
  } else {
    state.sessions.set(view.id, view);
    const hasStopped = view.alarms.some(({ kind }) => kind === "no_data");
    if (hasStopped) amend(view.id, { eeg: "stale", pt: null, ps: null, alarm_pt: null });
  }
  keepPlaces();
  if (wasRunning === Boolean(view.ended_at) && state.route.page === "sessions") loadRoute();
}
