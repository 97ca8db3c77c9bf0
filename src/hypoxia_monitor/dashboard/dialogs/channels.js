// What an amplifier does not say about its channels: their order, and their unit.

/** @import { SessionView } from "../protocol.js" */
/** @import { Answers } from "./frame.js" */

import { field, input, select } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { change } from "../server/actions.js";
import { scaleWords } from "../words/phrases.js";
import { openDialog } from "./frame.js";

/** @param {SessionView} view */
export function askForChannels(view) {
  const { order, unit, scale } = view.channels;
  /** @type {Array<[string, string]>} */
  const units = [
    ["", t("As the stream says")],
    ["uV", t("µV")],
    ["mV", t("mV")],
    ["V", t("V")],
    ["nV", t("nV")],
  ];
  if (unit && !units.some(([value]) => value === unit)) units.push([unit, unit]);
  openDialog({
    title: t("Channels"),
    chairs: [view],
    confirm: t("Save"),
    body: () => [
      orderField(order, view.connection.ch_names),
      h(
        "div.columns",
        {},
        field(t("Unit"), select(units, unit ?? "", { name: "unit" })),
        field(t("Units per count"), input("scale", scale, { type: "number", placeholder: "1" })),
      ),
      view.scale && h("p.muted", {}, scaleWords(view.scale)),
      h(
        "p.muted",
        {},
        t("After a change, calibration starts again. The threshold holds meanwhile."),
      ),
    ],
    submit: (given) =>
      change([view], {
        channels: { order: orderOf(given), unit: given.text("unit"), scale: given.number("scale") },
      }),
  });
}

/**
 * @param {readonly string[] | null} order
 * @param {readonly string[]} sent The stream's own labels.
 */
export function orderField(order, sent) {
  const labels = sent.some(Boolean)
    ? t("Channels in the stream: {n}, labelled {labels}.", {
        n: sent.length,
        labels: sent.join(", "),
      })
    : t("Channels in the stream: {n}, without labels.", { n: sent.length });
  const hint = t(
    "The electrode on each of the amplifier's inputs, in order, such as Fp1, Fp2, -, F7. A hyphen skips an input. Leave it empty to use the stream's labels.",
  );
  return field(
    t("Channel order"),
    input("order", order?.join(", ") ?? null, { spellcheck: "false" }),
    sent.length ? `${hint} ${labels}` : hint,
  );
}

/** Labels may hold spaces, unless spaces are all that parts them. @param {Answers} given */
export function orderOf(given) {
  const text = given.text("order")?.replace(/[,;]$/, "");
  if (!text) return null;
  return text.split(/[,;]/.test(text) ? /[,;]/ : /\s+/).map((label) => label.trim() || "-");
}
