// What one tab does that this browser's other tabs must follow, since the feed does not tell them.

import { forgetAll, forgetStored } from "../state/forgetting.js";
import { showDialog } from "../state/screen.js";
import { state } from "../state/store.js";
import { ask } from "./api.js";
import { disconnect } from "./feed.js";
import { loadChairs, loadRoute, loadSubjects, renewSubjects } from "./loading.js";
import { forgetRecorded } from "./recorded.js";

const tabs = new BroadcastChannel("hypoxia-monitor");

export function listenToTabs() {
  tabs.onmessage = ({ data }) => {
    if (data === "subjects") renewSubjects();
    // Someone may be watching the chairs in this tab, and must not find it quietly dead.
    if (data === "signed out") leave(state.sessions.size + state.missing.size > 0);
    if (data === "erased") {
      // Only the dialogs of these views can hold what was erased.
      if (state.past || state.route.page === "subjects") showDialog(null);
      forgetErased();
    }
  };
}

export function announceSubjects() {
  tabs.postMessage("subjects");
  return loadSubjects();
}

export function announceErasure() {
  tabs.postMessage("erased");
  forgetErased();
}

export async function signOut() {
  await ask("DELETE /api/sign-in", {});
  tabs.postMessage("signed out");
  leave(false);
}

function forgetErased() {
  forgetRecorded();
  forgetStored();
  loadChairs();
  loadRoute();
}

/** @param {boolean} isAlarmed */
function leave(isAlarmed) {
  disconnect();
  forgetRecorded();
  forgetAll(isAlarmed);
}
