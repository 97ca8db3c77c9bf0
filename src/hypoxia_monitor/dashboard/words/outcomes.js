// How sessions went. A faint always comes first, however long ago it was.

/** @import { Outcome } from "../protocol.js" */

import { h } from "../page/dom.js";
import { clock, dayAndTime } from "../page/format.js";
import { t } from "../page/language.js";
import { state } from "../state/store.js";
import { subjectOf } from "../state/subjects.js";
import { reasonWords } from "./phrases.js";

/** @param {string} id */
export function outcomeOf(id) {
  const outcome = state.outcomes?.find(({ session }) => session === id);
  if (!outcome) return "";
  const flag = outcome.fainted && h("b.fainted", {}, t("Fainted"));
  return h("div.outcome", {}, flag, h("span", {}, words(outcome) || t("No exposure")));
}

/** Of this person's own sessions, which no drill or replay is. @param {string} code */
export function earlierOutcomes(code) {
  if (!code) return null;
  if (!state.outcomes) return h("p.muted", {}, t("Earlier outcomes have not been loaded."));
  const known = subjectOf(code)?.code;
  const own = state.outcomes.filter(({ subject }) => subject === known);
  const faints = own.filter(({ fainted }) => fainted);
  const latest = own.find(({ exposure_s }) => exposure_s > 0);
  const when = faints[0] && dayAndTime(faints[0].started_at);
  const faintWords =
    faints.length > 1
      ? t("Sessions with a faint: {n}, the last on {when}", { n: faints.length, when })
      : t("Fainted on {when}", { when });
  return h(
    "div.outcome",
    {},
    when && h("b.fainted", {}, faintWords),
    latest && h("span", {}, t("Latest exposure: {when}.", { when: dayAndTime(latest.started_at) })),
    latest && h("span", {}, words(latest)),
  );
}

/** @param {Outcome} outcome */
function words({ exposure_s, end_reason, presyncope_alarms }) {
  const sentences = [
    exposure_s > 0 && t("Exposed for {time}.", { time: clock(exposure_s) }),
    end_reason && `${reasonWords(end_reason)}.`,
    presyncope_alarms > 0 && t("Pre-syncope alarms: {n}.", { n: presyncope_alarms }),
  ];
  return sentences.filter(Boolean).join(" ");
}
