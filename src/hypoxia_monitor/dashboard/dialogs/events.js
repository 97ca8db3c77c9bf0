// What happened to a subject: oxygen, symptoms, a faint, and why the exposure ended.

/** @import { EndReason, SessionView } from "../protocol.js" */
/** @import { Answers } from "./answers.js" */

import { checkbox, field, input } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { attempt, mark, recordOxygen, recordPressure } from "../server/actions.js";
import { Problem } from "../server/api.js";
import { END_REASONS, SYMPTOMS, whoIs } from "../words/phrases.js";
import { editChairs } from "./chair-editor.js";
import { openDialog } from "./frame.js";
import { choiceSetting, newField } from "./settings.js";

const ABOUT_A_FAINT = /faint|collaps|syncop|passed out|conscious|обморо|сознани/i;

/** At once for someone in danger. For anyone else it may be a slip. @param {SessionView} view */
export function giveOxygen(view) {
  if (view.alarms.some(({ danger }) => danger)) return attempt(recordOxygen(view));
  return openDialog({
    title: t("Was oxygen given?"),
    chairs: [view],
    confirm: t("Oxygen given"),
    isGrave: true,
    body: () => [
      h("p", {}, t("This chair has no alarm. This marks oxygen and starts its recovery.")),
    ],
    submit: () => recordOxygen(view),
  });
}

/** @param {SessionView} view */
export function askAboutFaint(view) {
  openDialog({
    title: t("Did the subject faint?"),
    chairs: [view],
    confirm: t("Record the faint"),
    isGrave: true,
    body: () => [h("p", {}, t("Give oxygen first. A faint goes into this subject’s history."))],
    submit: () => mark([view], "fainted"),
  });
}

/** @param {SessionView} view */
export function askForSymptoms(view) {
  const boxes = Object.entries(SYMPTOMS).map(([name, words]) => checkbox("symptom", name, words));
  openDialog({
    title: t("Symptoms"),
    chairs: [view],
    confirm: t("Record"),
    body: () => [h("div.ticks", {}, ...boxes)],
    async submit(given) {
      const names = given.all("symptom");
      if (!names.length) throw new Problem(t("Tick what the subject feels."));
      for (const name of names) await mark([view], `symptom: ${name}`);
    },
  });
}

/** @param {SessionView} view */
export function askForPressure(view) {
  /** @type {(name: string, label: string, min: number, max: number) => ReturnType<typeof field>} */
  const number = (name, label, min, max) =>
    field(label, input(name, null, { type: "number", min, max, required: true }));
  openDialog({
    title: t("Blood pressure"),
    chairs: [view],
    confirm: t("Record"),
    body: () => [
      h(
        "div.columns",
        {},
        number("systolic", t("Systolic (mmHg)"), 30, 300),
        number("diastolic", t("Diastolic (mmHg)"), 10, 200),
      ),
    ],
    submit(given) {
      const whole = (/** @type {string} */ name) => Math.round(given.number(name) ?? 0);
      return recordPressure(view, { systolic: whole("systolic"), diastolic: whole("diastolic") });
    },
  });
}

/** @param {SessionView[]} views */
export function askForMarker(views) {
  let typed = "";
  const onvalue = (/** @type {string} */ text) => {
    typed = text;
  };
  openDialog({
    title: t("Add a marker"),
    chairs: views,
    confirm: t("Add marker"),
    body: () => [
      field(t("What happened"), input("text", null, { required: true, maxlength: 200, onvalue })),
    ],
    warnings: () => [
      ABOUT_A_FAINT.test(typed) &&
        t("A remark may not count as a faint. To record one, click “Fainted…”."),
    ],
    submit(given) {
      const text = given.text("text");
      if (!text) throw new Problem(t("Type what happened."));
      return mark(given.chairs(), text);
    },
  });
}

/** @param {SessionView} view */
export function askWhyItEnded(view) {
  editChairs([view], {
    title: t("End of the exposure"),
    settings: [reasonSetting()],
    body: (fields) => fields,
  });
}

function reasonSetting(names = END_REASONS) {
  const reasons = /** @type {EndReason[]} */ (Object.keys(END_REASONS));
  const words = (/** @type {EndReason | null} */ reason) =>
    reason ? names[reason] : t("Not given");
  return choiceSetting("end_reason", t("Why the exposure ended"), () => reasons, words);
}

/** @param {EndReason | null} chosen */
export const reasonField = (chosen) => newField(reasonSetting(), chosen);

/**
 * For the start of a recovery, at which the server replaces "planned" for anyone in alarm.
 * @param {SessionView[]} views
 */
export function recoveryReasonField(views) {
  const inAlarm = views.filter(({ alarms }) =>
    alarms.some(({ kind, danger }) => danger && kind !== "exposure_time"),
  );
  if (!inAlarm.length) return reasonField("planned");
  const planned =
    inAlarm.length < views.length ? t("As planned, except for those in alarm") : t("The alarm");
  const hint = t("{who}: the alarm is recorded as the reason, unless you choose another.", {
    who: whoIs(inAlarm),
  });
  return newField({ ...reasonSetting({ ...END_REASONS, planned }), hint }, "planned");
}

/** @param {Answers} given */
export const reasonOf = (given) => /** @type {EndReason | null} */ (given.text("end_reason"));
