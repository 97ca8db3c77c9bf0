// The check before the gas with its test alarm, and permitting gas again.

/** @import { Finding, SessionView } from "../protocol.js" */
/** @import { Checks } from "../server/checks.js" */

import { button } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { attempt, confirmTestHeard, raiseTestAlarm, setGas } from "../server/actions.js";
import { amissIn, fetchChecks, findingsOf } from "../server/checks.js";
import { isTest } from "../state/alarms.js";
import { nameOf, runningSessions, state } from "../state/store.js";
import { amissWords, findingWords, whyWithheld } from "../words/gas.js";
import { byChairs, whoIs } from "../words/phrases.js";
import { openDialog, whileOpen } from "./frame.js";

const CHECK_EVERY_MS = 1000;

/** @param {SessionView[]} views */
export function showCheck(views) {
  /** Undefined until the first answer. @type {Checks | undefined} */
  let checks;

  function body() {
    if (checks === undefined) return [h("p.muted", {}, t("Checking…"))];
    const known = state.isLost ? null : checks;
    if (!known) return [h("p.warning", {}, t("The check could not be made."))];
    const running = runningSessions().filter(({ id }) => views.some((view) => view.id === id));
    const isAlone = views.length === 1;
    return [
      h("div.checks", {}, ...running.map((view) => chairCheck(view, known, isAlone, views))),
      !isAlone && amissList(running, known),
    ];
  }

  const isOpen = openDialog({
    title: t("Check before the gas"),
    confirm: t("Close"),
    cancel: "",
    width: views.length > 1 ? "widest" : undefined,
    body,
    submit() {},
  });
  whileOpen(isOpen, CHECK_EVERY_MS, async () => {
    checks = await fetchChecks();
  });
}

/**
 * Each finding once, after the chairs that it concerns.
 * @param {SessionView[]} views
 * @param {Checks} checks
 */
export function amissList(views, checks) {
  const lines = byChairs(views, (view) => amissIn(checks, view).map(findingWords));
  return lines.length > 0 && h("ul.findings", {}, ...lines.map((line) => h("li.amiss", {}, line)));
}

/**
 * @param {SessionView} view
 * @param {Checks} checks
 * @param {boolean} open
 * @param {SessionView[]} all
 */
function chairCheck(view, checks, open, all) {
  const [findings, amiss] = [findingsOf(checks, view), amissIn(checks, view)];
  const verdict = amiss.length ? amissWords(amiss) : findings.length > 0 && t("Nothing is amiss.");
  const summary = h(
    "summary",
    {},
    h("b", {}, `${whoIs([view])} `),
    h("span.muted", {}, nameOf(view)),
    h("p", { class: amiss.length ? "amiss" : "fine" }, verdict),
  );
  return h(
    "div.chair-check",
    { key: view.id, role: "group", "aria-label": whoIs([view]) },
    h("details", { open }, summary, h("ul.findings", {}, ...findings.map(findingItem))),
    view.alarms.some(isTest)
      ? button(t("I heard it"), () => confirmTestHeard([view]), { key: "heard", class: "primary" })
      : button(t("Test alarm"), () => testAlarm(view, all), { key: "raise" }),
  );
}

/** @param {Finding} finding */
const findingItem = (finding) =>
  h("li", { key: finding.item, class: finding.is_amiss ? "amiss" : "fine" }, findingWords(finding));

/**
 * @param {SessionView} view
 * @param {SessionView[]} all Those of the check, which opens again after the question.
 */
function testAlarm(view, all) {
  if (view.phase !== "exposure") return attempt(raiseTestAlarm(view));
  return openDialog({
    title: t("Test the alarm during the exposure?"),
    chairs: [view],
    confirm: t("Test alarm"),
    isGrave: true,
    body: () => [h("p", {}, t("The test withholds this chair’s gas until you permit it again."))],
    submit: () => raiseTestAlarm(view).then(() => showCheck(all)),
  });
}

/** @param {SessionView} view */
export function askToPermitGas(view) {
  const effect = (/** @type {SessionView} */ { phase }) =>
    phase === "exposure"
      ? t("Look at the subject first. If a valve follows the monitor, it will open.")
      : t("This gives no gas now. It lets a program start the next exposure with gas.");
  openDialog({
    title: t("Permit gas again?"),
    chairs: [view],
    confirm: t("Permit gas"),
    isGrave: true,
    body: (chosen) => chosen.map((now) => h("p", {}, effect(now))),
    warnings: (chosen) =>
      chosen
        .map(whyWithheld)
        .map((cause) => cause !== "" && t("Why it was withheld: {cause}.", { cause })),
    submit: () => setGas(view, true),
  });
}
