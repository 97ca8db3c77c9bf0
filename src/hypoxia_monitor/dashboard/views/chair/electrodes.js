// The head from above, with each electrode's quality and the reason for it.

/** @import { ChannelQuality, SessionView, Site } from "../../protocol.js" */

import { askForChannels } from "../../dialogs/channels.js";
import { button, card } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { said, t } from "../../page/language.js";
import { isOperator, readingOf } from "../../state/store.js";
import { ELECTRODE_STATES, electrodeWords, scaleWords } from "../../words/phrases.js";

/** The nose is up, and the head's radius is 100. @type {Record<Site, [number, number]>} */
const PLACES = {
  Fp1: [-25, -76],
  Fp2: [25, -76],
  F7: [-66, -46],
  F3: [-29, -38],
  F4: [29, -38],
  F8: [66, -46],
  T3: [-80, 0],
  C3: [-36, 0],
  C4: [36, 0],
  T4: [80, 0],
  T5: [-66, 46],
  P3: [-29, 38],
  P4: [29, 38],
  T6: [66, 46],
  O1: [-25, 76],
  O2: [25, 76],
};
const NOSE_AND_EARS = "M-12-99 0-112 12-99M-99-16c-12-4-12 36 0 32M99-16c12-4 12 36 0 32";

/** @param {SessionView} view */
export function electrodesCard(view) {
  const isKnown = view.ended_at || readingOf(view.id)?.eeg === "live";
  const quality = isKnown ? view.quality : [];
  const reasons = quality
    .filter(({ state }) => state !== "good")
    .map(({ site, state, reason, reason_coded }) =>
      h(
        "li",
        { key: site },
        h("b", {}, `${site} ${ELECTRODE_STATES[state]}`),
        reason && `: ${said(reason, reason_coded)}`,
      ),
    );
  const canChange = isOperator() && !view.ended_at;
  return card(
    "electrodes",
    view.ended_at ? t("Electrodes at the end") : t("Electrodes"),
    [canChange && button(t("Order and unit…"), () => askForChannels(view))],
    h(
      "div.map",
      {},
      head(quality),
      h(
        "ul",
        { tabindex: reasons.length > 2 && 0 },
        !reasons.length && h("li", {}, isKnown ? electrodeWords(view) : t("No live signal")),
        ...reasons,
      ),
    ),
    view.scale && h("p.muted", {}, scaleWords(view.scale)),
  );
}

/** @param {readonly ChannelQuality[]} quality */
function head(quality) {
  const electrodes = Object.entries(PLACES).map(([name, [x, y]]) => {
    const {
      state = "unknown",
      reason = "",
      reason_coded,
    } = quality.find(({ site }) => site === name) ?? {};
    const isFaulty = !["good", "unknown", "missing"].includes(state);
    return h(
      "g",
      { class: isFaulty ? "faulty" : state, transform: `translate(${x} ${y})` },
      h("title", {}, `${name}: ${ELECTRODE_STATES[state]}. ${said(reason, reason_coded)}`),
      isFaulty
        ? h("rect", { x: -15, y: -15, width: 30, height: 30, rx: 3 })
        : h("circle", { r: 16 }),
      h("text", {}, name),
    );
  });
  return h(
    "svg",
    { viewBox: "-112 -114 224 217", role: "img", "aria-label": t("Electrodes, seen from above") },
    h("circle.outline", { r: 100 }),
    h("path.outline", { d: NOSE_AND_EARS }),
    ...electrodes,
  );
}
