// Which further streams are recorded with a chair's EEG.

/** @import { SessionView, StreamView } from "../protocol.js" */
/** @import { Setting } from "./settings.js" */

import { input } from "../page/controls.js";
import { h } from "../page/dom.js";
import { said, t } from "../page/language.js";
import { Problem, wordsOf } from "../server/api.js";
import { latest } from "../state/store.js";
import { editChairs } from "./chair-editor.js";
import { SEARCH_EVERY_MS, whileOpen } from "./frame.js";
import { handleOf } from "./start.js";
import { streamsFor } from "./vitals.js";

const MOST = 8;

/** @param {SessionView} view */
export function askForSignals(view) {
  /** A stream that one search misses keeps its place and its tick. @type {Map<string, StreamView>} */
  const found = new Map();
  let searching = t("Looking for streams…");

  /** @type {Setting} */
  const setting = {
    name: "signal_streams",
    label: t("Record these streams too"),
    frame: (label, control) => h("fieldset", {}, h("legend", {}, label), control),
    control(/** @type {string[]} */ saved, { onvalue }) {
      const names = new Set([...view.signal_streams, ...saved, ...found.keys()]);
      const choices = [...names].map((name) =>
        h(
          "label.choice",
          { key: name },
          input(setting.name, name, { type: "checkbox", checked: saved.includes(name), onvalue }),
          h("strong", {}, name),
          h("small", {}, factsOf(name, latest(view), found.get(name))),
        ),
      );
      return h("div.choices", {}, ...choices, searching && h("p.muted", {}, searching));
    },
    read(given) {
      const names = given.all(setting.name);
      if (names.length <= MOST) return names;
      throw new Problem(t("A chair records at most {n} other streams. Untick some.", { n: MOST }));
    },
    words: (/** @type {string[]} */ names) => names.join(", ") || t("not set"),
  };

  const isOpen = editChairs([view], {
    title: t("Other signals"),
    settings: [setting],
    body: (fields) => [
      ...fields,
      h("p.muted", {}, t("They raise no alarm. Slow ones, such as gases, are shown under Trends.")),
    ],
  });
  whileOpen(isOpen, SEARCH_EVERY_MS, async () => {
    try {
      const { all, free } = await streamsFor(view);
      const usable = free.filter(({ chair, is_text }) => !chair && !is_text);
      // Amplifiers last, since most of them wait for a chair of their own.
      usable.sort((a, b) => Number(a.content === "eeg") - Number(b.content === "eeg"));
      for (const stream of usable) found.set(handleOf(stream, all), stream);
      searching = found.size
        ? ""
        : t("No other stream was found. Turn on the device’s LSL output.");
    } catch (error) {
      searching = wordsOf(error);
    }
  });
}

/**
 * @param {string} name
 * @param {SessionView} view
 * @param {StreamView | undefined} stream
 */
function factsOf(name, { signal_streams, signal_connections }, stream) {
  const link = signal_streams.includes(name) && signal_connections[name];
  const facts = [
    link && (link.state === "connected" ? t("being recorded") : t("not being recorded")),
    link && link.state !== "connected" && said(link.detail, link.detail_coded),
    stream && stream.name !== name && stream.name,
    stream?.ch_names.filter(Boolean).slice(0, 6).join(", "),
    stream?.sfreq && t("{sfreq} Hz", { sfreq: stream.sfreq }),
    stream?.hostname,
  ];
  return facts.filter(Boolean).join(" · ");
}
