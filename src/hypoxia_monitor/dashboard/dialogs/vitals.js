// Which channel of which stream is a chair's SpO₂, and which its pulse.

/** @import { SessionView, StreamView, VitalSource } from "../protocol.js" */

import { field, select } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { attempt, change } from "../server/actions.js";
import { ask } from "../server/api.js";
import { changed, runningSessions } from "../state/store.js";
import { openDialog } from "./frame.js";

/** @param {SessionView} view */
export function askForVitals(view) {
  /** @type {VitalSource[] | null} */
  let found = null;

  /**
   * @param {string} name
   * @param {VitalSource | null} present
   */
  function choice(name, present) {
    const sources = [null, present, ...(found ?? [])];
    const options = new Map(sources.map((source) => [textOf(source), wordsOf(source)]));
    return select([...options], textOf(present), { name });
  }

  openDialog({
    title: t("Oximeter"),
    chairs: [view],
    confirm: t("Save"),
    body: () => [
      field("SpO₂", choice("spo2", view.spo2_source)),
      field(
        t("Pulse"),
        choice("pulse", view.pulse_source),
        t("Choose its rate, not its waveform."),
      ),
      !found && h("p.muted", {}, t("Looking for streams…")),
      found?.length === 0 &&
        h("p.muted", {}, t("No channel was found. Start the oximeter's LSL program first.")),
    ],
    submit: (given) =>
      change([view], {
        spo2_source: JSON.parse(given.text("spo2") ?? "null"),
        pulse_source: JSON.parse(given.text("pulse") ?? "null"),
      }),
  });
  attempt(
    ask("GET /api/streams", {}).then((streams) => {
      found = sourcesFor(view, streams);
      changed();
    }),
  );
}

/**
 * Streams of vital signs first. Another chair's EEG, and what the monitor sends, are left out.
 * @param {SessionView} view
 * @param {readonly StreamView[]} streams
 */
function sourcesFor(view, streams) {
  const others = runningSessions().filter(({ id }) => id !== view.id);
  const barred = [...others.map(({ stream }) => stream), ...runningSessions().map(indicesOf)];
  return streams
    .filter(({ name, source_id }) => !barred.includes(name) && !barred.includes(source_id))
    .sort((a, b) => Number(b.content === "vitals") - Number(a.content === "vitals"))
    .flatMap(({ name, source_id, side_channels }) => {
      const hasNamesake = streams.filter((other) => other.name === name).length > 1;
      const byId = source_id && (hasNamesake ? name !== view.stream : source_id === view.stream);
      return side_channels.map((channel) => ({ stream: byId ? source_id : name, channel }));
    });
}

/** @param {SessionView} view */
const indicesOf = (view) => `${view.stream}-indices`;

/** @param {VitalSource | null} source */
const textOf = (source) =>
  JSON.stringify(source && { stream: source.stream, channel: source.channel });

/** @param {VitalSource | null} source */
function wordsOf(source) {
  if (!source) return t("Found by its label");
  return source.channel ? t("{stream}, channel {channel}", { ...source }) : source.stream;
}
