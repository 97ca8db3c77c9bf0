// The page above and below the alarm bar: the navigation, the banners, the open view and its dialog.

/** @import { Child } from "../page/dom.js" */

import { returnFocus } from "../dialogs/frame.js";
import { askToTestSound, askWhoIsHere, signInForm } from "../dialogs/station.js";
import { button, empty } from "../page/controls.js";
import { h } from "../page/dom.js";
import { chooseLanguage, language, said, t, translated } from "../page/language.js";
import { operatorName } from "../server/api.js";
import { enableSound } from "../sound/speaker.js";
import { runningSessions, state } from "../state/store.js";
import { whoIs } from "../words/phrases.js";
import { sessionPage } from "./chair/page.js";
import { overview } from "./overview.js";
import { protocolList } from "./protocols.js";
import { sessionList } from "./sessions.js";
import { subjectList } from "./subjects.js";
import { turnedOffNote } from "./turned-off.js";

const PAGES = {
  chairs: overview,
  session: sessionPage,
  sessions: sessionList,
  subjects: subjectList,
  protocols: protocolList,
};
const LINKS = translated({
  chairs: "Chairs",
  sessions: "Sessions",
  subjects: "Subjects",
  protocols: "Protocols",
});

export function shell() {
  const dialog = state.needsSignIn ? signInForm : state.dialog;
  const { page, id } = state.route;
  const view = {
    key: `${page} ${id}`,
    inert: Boolean(dialog),
    class: state.isLost && "lost",
    updated: returnFocus,
  };
  const { note } = state;
  const above = [
    topBar(),
    soundBanner(),
    !isSecureContext &&
      h(
        "p.speaker-problem",
        {},
        t("Without HTTPS, this page cannot keep the device awake. Set it never to sleep or lock."),
      ),
    state.speakerProblem &&
      h("p.speaker-problem", {}, said(state.speakerProblem.text, state.speakerProblem.coded)),
  ];
  const below = [
    turnedOffNote(),
    originBanner(),
    h(
      "div.stage",
      {},
      h("main", view, contained(content)),
      dialog && h("div.backdrop", {}, contained(dialog)),
      h("div.notes", { role: "status" }, note && h("p", { class: note.tone }, note.text)),
    ),
  ];
  return { above, below };
}

function content() {
  // A page that was signed out has forgotten the chairs, and must not say that none is running.
  if (state.needsSignIn && !state.sessions.size) return null;
  return state.hasConnected ? PAGES[state.route.page]() : empty(t("Connecting to the monitor…"));
}

/** A view that fails must neither keep its old numbers up nor stop the alarm bar. @param {() => Child} view */
function contained(view) {
  try {
    return view();
  } catch (error) {
    reportError(error);
    return empty(
      t("This view has failed"),
      h("p", {}, t("The alarms still work. Reload the page.")),
    );
  }
}

function topBar() {
  const isRunning = state.sessions.has(state.route.id);
  const current = state.route.page.replace(/^session$/, isRunning ? "chairs" : "sessions");
  const links = Object.entries(LINKS).map(([page, words]) =>
    h("a", { href: `#/${page}`, "aria-current": page === current && "page" }, words),
  );
  const isViewer = state.caller?.role === "viewer";
  const operator = operatorName()
    ? t("Operator: {name}", { name: operatorName() })
    : t("Operator: add your name");
  const who = isViewer ? t("Viewing only") : operator;
  return h(
    "header.top",
    {},
    h("img", { src: "/dashboard/icon.svg", alt: t("Hypoxia monitor"), width: 28, height: 28 }),
    h("nav", { "aria-label": t("Views") }, ...links),
    h("p.notice", {}, notice()),
    h("a.button.quiet", { href: `/dashboard/guide/${language()}`, target: "_blank" }, t("Guide")),
    h(
      "div.sound-test",
      { class: !state.isSoundHeard && "unheard" },
      button(t("Test sound"), askToTestSound, { class: "quiet" }),
      h("small", {}, state.isSoundHeard ? t("sound confirmed") : t("sound not confirmed")),
    ),
    state.caller && button(who, askWhoIsHere, { class: "quiet who" }),
    languageSwitch(),
  );
}

function notice() {
  const research = t(
    "Research software, not a medical device, and no substitute for a physician at the chamber.",
  );
  const unreviewed = t("The translation is model-made, and has not been reviewed by a physician.");
  return language() === "en" ? research : `${research} ${unreviewed}`;
}

/** Named in the language that it leads to, for someone who cannot read the present one. */
function languageSwitch() {
  const [lang, name] = language() === "en" ? ["ru", "Русский"] : ["en", "English"];
  return button(name, () => chooseLanguage(lang), { class: "quiet", lang });
}

function soundBanner() {
  if (state.isSoundOn) return null;
  const words = t("SOUND IS OFF: alarms cannot be heard. Click here to turn it on.");
  return button(words, enableSound, { class: "sound-off" });
}

function originBanner() {
  const views = state.past ? [state.past, ...runningSessions()] : runningSessions();
  const words = { simulated: t("SIMULATED DATA"), replayed: t("REPLAYED DATA") };
  const parts = Object.entries(words).flatMap(([origin, name]) => {
    const some = views.filter((view) => view.origin === origin);
    if (!some.length) return [];
    return some.length < views.length ? `${whoIs(some)}: ${name}` : name;
  });
  return (
    parts.length > 0 &&
    h("p.origin", {}, t("{data} — not from a person now", { data: parts.join(" · ") }))
  );
}
