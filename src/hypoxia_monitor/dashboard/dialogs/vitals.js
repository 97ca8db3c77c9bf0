// Which channel of which stream is a chair's SpO₂, and which its pulse.

/** @import { SessionView, VitalSource } from "../protocol.js" */
/** @import { Setting } from "./settings.js" */

import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { attempt } from "../server/actions.js";
import { ask } from "../server/api.js";
import { changed, runningSessions } from "../state/store.js";
import { editChairs } from "./chair-editor.js";
import { choiceSetting } from "./settings.js";

// The usual labels. The server refuses the rarer ones too, if they are chosen for the other sign.
const SPO2 = /s[pa].?[o0].?2|osat|saturation|сатурация/i;
const PULSE = /puls(?!.*(ox|o2))|heart.?rate|(?<![a-z])(hr|pr|bpm)(?![a-z])|пульс|чсс/i;

/** @param {SessionView} view */
export function askForVitals(view) {
  /** @type {VitalSource[] | null} */
  let found = null;

  /** @type {(name: string, label: string, fits: (channel: string) => boolean) => Setting} */
  function source(name, label, fits) {
    const choices = () => (found ?? []).filter(({ channel }) => fits(channel ?? ""));
    return {
      ...choiceSetting(name, label, choices, wordsOf),
      read: (given) => JSON.parse(given.text(name) ?? "null"),
    };
  }

  const spo2 = source("spo2_source", "SpO₂", (label) => !PULSE.test(label));
  const pulse = source(
    "pulse_source",
    t("Pulse"),
    (label) => PULSE.test(label) || !SPO2.test(label),
  );
  editChairs([view], {
    title: t("Oximeter"),
    settings: [spo2, { ...pulse, hint: t("Choose its rate, not its waveform.") }],
    body: (fields) => [
      ...fields,
      !found && h("p.muted", {}, t("Looking for streams…")),
      found?.length === 0 &&
        h("p.muted", {}, t("No channel was found. Start the oximeter's LSL program first.")),
    ],
  });
  attempt(
    sourcesFor(view).then((sources) => {
      found = sources;
      changed();
    }),
  );
}

/** `free` leaves out other chairs' streams, and what the monitor sends. @param {SessionView} view */
export async function streamsFor(view) {
  const all = await ask("GET /api/streams", {});
  const sent = runningSessions().map(({ stream }) => `${stream}-indices`);
  const free = all.filter(
    ({ name, chair }) => (chair ?? view.chair) === view.chair && !sent.includes(name),
  );
  return { all, free };
}

/** Streams of vital signs first. @param {SessionView} view */
async function sourcesFor(view) {
  const { all, free } = await streamsFor(view);
  return free
    .sort((a, b) => Number(b.content === "vitals") - Number(a.content === "vitals"))
    .flatMap(({ name, source_id, side_channels }) => {
      const hasNamesake = all.filter((other) => other.name === name).length > 1;
      const byId = source_id && (hasNamesake ? name !== view.stream : source_id === view.stream);
      return side_channels.map((channel) => ({ stream: byId ? source_id : name, channel }));
    });
}

/** @param {VitalSource | null} source */
function wordsOf(source) {
  if (!source) return t("Found by its label");
  return source.channel ? t("{stream}, channel {channel}", { ...source }) : source.stream;
}
