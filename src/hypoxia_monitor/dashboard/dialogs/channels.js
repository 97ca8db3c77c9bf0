// What an amplifier does not say about its channels: their order, and their unit.

/** @import { SessionView } from "../protocol.js" */
/** @import { Answers } from "./answers.js" */

import { h } from "../page/dom.js";
import { t, translated } from "../page/language.js";
import { scaleWords } from "../words/phrases.js";
import { editChairs } from "./chair-editor.js";
import { choiceSetting, numberSetting, textSetting } from "./settings.js";

/** @type {Record<string, string>} */
const UNITS = translated({ uV: "µV", mV: "mV", V: "V", nV: "nV" });

/** @param {SessionView} view */
export function askForChannels(view) {
  const unitWords = (/** @type {string | null} */ unit) =>
    unit ? (UNITS[unit] ?? unit) : t("As the stream says");
  editChairs([view], {
    title: t("Channels"),
    settings: [
      orderSetting(view.connection.ch_names),
      choiceSetting("unit", t("Unit"), () => Object.keys(UNITS), unitWords),
      numberSetting("scale", t("Units per count"), { placeholder: "1" }),
    ].map((setting) => ({ ...setting, group: "channels" })),
    body: ([order, unit, scale]) => [
      order,
      h("div.columns", {}, unit, scale),
      view.scale && h("p.muted", {}, scaleWords(view.scale)),
      h(
        "p.muted",
        {},
        t("After a change, calibration starts again. The threshold holds meanwhile."),
      ),
    ],
    // The server takes the three together.
    complete: ({ channels }, _, seen) =>
      channels ? { channels: { ...seen.channels, ...channels } } : {},
  });
}

/** @param {readonly string[]} sent The stream's own labels. */
export function orderSetting(sent) {
  const labels = sent.some(Boolean)
    ? t("Channels in the stream: {n}, labelled {labels}.", {
        n: sent.length,
        labels: sent.join(", "),
      })
    : t("Channels in the stream: {n}, without labels.", { n: sent.length });
  const hint = t(
    "The electrode on each of the amplifier's inputs, in order, such as Fp1, Fp2, -, F7. A hyphen skips an input. Leave it empty to use the stream's labels.",
  );
  return {
    ...textSetting("order", t("Channel order"), { spellcheck: "false" }, (all) => all.join(", ")),
    hint: sent.length ? `${hint} ${labels}` : hint,
    read: (/** @type {Answers} */ given) => orderOf(given, sent.length),
  };
}

/**
 * Labels may hold spaces, unless spaces are all that parts them.
 * @param {Answers} given
 * @param {number} nChannels Of the stream.
 */
export function orderOf(given, nChannels) {
  const text = given.text("order")?.replace(/[,;]$/, "");
  if (!text) return null;
  const order = text.split(/[,;]/.test(text) ? /[,;]/ : /\s+/).map((label) => label.trim() || "-");
  if (order.length < nChannels) {
    const words = t(
      "The stream has {n} channels, but the list names only {given}. If one was left out, all after it would be shifted.",
      { given: order.length, n: nChannels },
    );
    given.confirm(words, t("The last ones are not used"));
  }
  return order;
}
