// What is round every view: the navigation, the banners, the alarm bar and the notice.

/** @import { Child } from "../page/dom.js" */

import { askToTestSound, askWhoIsHere, signInForm } from "../dialogs/station.js";
import { button, empty } from "../page/controls.js";
import { h } from "../page/dom.js";
import { operatorName } from "../server/api.js";
import { enableSound } from "../sound/speaker.js";
import { seats, state } from "../state/store.js";
import { alarmBar } from "./alarm-bar.js";
import { overview } from "./overview.js";
import { protocolList } from "./protocols.js";
import { sessionPage } from "./seat/page.js";
import { sessionList } from "./sessions.js";
import { subjectList } from "./subjects.js";
import { whoIs } from "./words.js";

const NOTICE =
  "Research software, not a medical device, and no substitute for a physician at the chamber.";
const PAGES = {
  seats: overview,
  session: sessionPage,
  sessions: sessionList,
  subjects: subjectList,
  protocols: protocolList,
};
const LINKS = {
  seats: "Chairs",
  sessions: "Sessions",
  subjects: "Subjects",
  protocols: "Protocols",
};

export function shell() {
  const dialog = state.needsSignIn ? signInForm : state.dialog;
  const { page, id } = state.route;
  const view = { key: `${page} ${id}`, inert: Boolean(dialog), class: state.isLost && "lost" };
  const { note } = state;
  return [
    topBar(),
    soundBanner(),
    state.speakerProblem && h("p.speaker-problem", {}, state.speakerProblem),
    alarmBar(),
    originBanner(),
    h(
      "div.stage",
      {},
      h("main", view, contained(content)),
      dialog && h("div.backdrop", {}, contained(dialog)),
      h("div.notes", { role: "status" }, note && h("p", { class: note.tone }, note.text)),
    ),
  ];
}

function content() {
  if (state.hasConnected) return PAGES[state.route.page]();
  return !state.needsSignIn && empty("Connecting to the monitor…");
}

/** A view that fails must neither keep its old numbers up nor stop the alarm bar. @param {() => Child} view */
function contained(view) {
  try {
    return view();
  } catch (error) {
    reportError(error);
    return empty("This view has failed", h("p", {}, "The alarms still work. Reload the page."));
  }
}

function topBar() {
  const isSeat = state.sessions.has(state.route.id);
  const current = state.route.page.replace(/^session$/, isSeat ? "seats" : "sessions");
  const links = Object.entries(LINKS).map(([page, words]) =>
    h("a", { href: `#/${page}`, "aria-current": page === current && "page" }, words),
  );
  const isViewer = state.caller?.role === "viewer";
  const operator = operatorName() ? `Operator: ${operatorName()}` : "Operator: add your name";
  const who = isViewer ? "Viewing only" : operator;
  return h(
    "header.top",
    {},
    h("img", { src: "/dashboard/icon.svg", alt: "Hypoxia monitor", width: 28, height: 28 }),
    h("nav", { "aria-label": "Views" }, ...links),
    h("p.notice", {}, NOTICE),
    button("Test sound", askToTestSound, { class: "quiet" }),
    state.caller && button(who, askWhoIsHere, { class: "quiet who" }),
  );
}

function soundBanner() {
  if (state.isSoundOn) return null;
  const words = "SOUND IS OFF: alarms cannot be heard. Click here to turn it on.";
  return button(words, enableSound, { class: "sound-off" });
}

function originBanner() {
  const views = state.past ? [state.past, ...seats()] : seats();
  const words = { simulated: "SIMULATED DATA", replayed: "REPLAYED DATA" };
  const parts = Object.entries(words).flatMap(([origin, name]) => {
    const some = views.filter((view) => view.origin === origin);
    if (!some.length) return [];
    return some.length < views.length ? `${whoIs(some)}: ${name}` : name;
  });
  return parts.length > 0 && h("p.origin", {}, `${parts.join(" · ")} — not from a person now`);
}
