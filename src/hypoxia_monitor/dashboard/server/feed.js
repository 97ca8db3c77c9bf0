// Keeping the state equal to the server's, and noticing when the server is lost.

/** @import { Message, SessionView, Snapshot } from "../protocol.js" */

import { t } from "../page/language.js";
import { expectHeartbeat, expectNoHeartbeat, markServerLost, signIn } from "../state/connection.js";
import { addEvent } from "../state/history.js";
import { say } from "../state/screen.js";
import {
  takeAlarm,
  takeEpoch,
  takeHeartbeat,
  takeLogEntry,
  takePause,
  takeSnapshot,
  takeView,
} from "../state/sessions.js";
import { nameOf, state } from "../state/store.js";
import { ask, wordsOf } from "./api.js";
import { Channel } from "./channel.js";
import {
  loadChairs,
  loadCourse,
  loadRecent,
  loadRoute,
  loadWhatIsDue,
  renewSubjects,
} from "./loading.js";

const RECONNECT_WITHIN_MS = 1500;
const FIRST_HEARTBEAT_WITHIN_MS = 5000;
const CALLER_WITHIN_MS = 3000;

const channel = new Channel(receive, () => expectHeartbeat(RECONNECT_WITHIN_MS));
let isAsking = false;
let lastSeq = 0;
let snapshotSeq = 0;
let shownAt = 0;

/** Called several times a second, also in a hidden tab. */
export function checkFeed() {
  if (state.needsSignIn && !state.hasConnected) {
    // Nobody relies on a page that has never connected, so it raises no lost-server alarm.
    if (state.lostAt < Infinity) expectNoHeartbeat();
    return;
  }
  if (state.lostAt === Infinity) expectHeartbeat(FIRST_HEARTBEAT_WITHIN_MS);
  if (channel.isDue && !isAsking) connect();
  const now = performance.now();
  // Without heartbeats, nothing else would move the clocks on.
  if (now > state.lostAt && (!state.isLost || now - shownAt >= 1000)) {
    shownAt = now;
    markServerLost();
  }
}

/** The next connection starts from nothing. */
export function disconnect() {
  channel.close();
  lastSeq = 0;
}

async function connect() {
  isAsking = true;
  try {
    // A socket does not say why it was refused, and browsers wait ever longer after one that was.
    const askWhoCalls = () => ask("GET /api/caller", {}, undefined, CALLER_WITHIN_MS);
    signIn(channel.isClosed ? await askWhoCalls() : state.caller);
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
      return receiveSnapshot(message);
    case "heartbeat":
      takeHeartbeat(message);
      // Unless a page that someone has heard keeps saying so, the monitor's computer sounds at once.
      if (state.isSoundOn && state.isSoundHeard) {
        channel.send("sound_heard");
        channel.send("can_sound");
      }
      return loadWhatIsDue();
    case "sound":
      return takePause(message.sound_paused_s);
    case "alarm":
      return takeAlarm(message);
    // Messages that were missed come after the snapshot, although they are older than it.
    case "session":
      return message.seq > snapshotSeq && receiveView(message.view);
    case "epoch":
      return message.seq > snapshotSeq ? takeEpoch(message) : addEvent(message);
    case "spectrum":
      return addEvent(message);
    case "log":
      if (message.entry.correction) loadCourse(message.session);
      return takeLogEntry(message);
    default:
      // Traces have a socket of their own.
      /** @satisfies {"trace"} */ (message.type);
  }
}

/** @param {Snapshot} snapshot */
function receiveSnapshot(snapshot) {
  const toLoad = snapshot.sessions.filter(({ id }) => !snapshot.resumed || !state.sessions.has(id));
  snapshotSeq = snapshot.seq;
  if (!snapshot.resumed) lastSeq = snapshot.seq;
  takeSnapshot(snapshot);
  for (const { id } of toLoad) loadRecent(id);
  loadChairs();
  loadRoute();
}

/** @param {SessionView} view */
function receiveView(view) {
  const [wasRunning, isRunning] = [state.sessions.has(view.id), !view.ended_at];
  const isMoved = view.subject !== (state.sessions.get(view.id)?.subject ?? null);
  takeView(view);
  if (isMoved) renewSubjects();
  if (!isRunning) loadChairs();
  if (wasRunning && !isRunning) {
    loadCourse(view.id); // for its reason for ending
    say(t("The session of {name} has ended. It is under Sessions.", { name: nameOf(view) }));
  }
  if (wasRunning !== isRunning && state.route.page === "sessions") loadRoute();
}
