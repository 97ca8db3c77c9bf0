// Looking back: a trend that can be clicked, and the recorded EEG at that moment.

/** @import { Child, View } from "../../page/dom.js" */
/** @import { SessionView } from "../../protocol.js" */

import { askToAdd } from "../../dialogs/corrections.js";
import { button, card } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { clock } from "../../page/format.js";
import { t } from "../../page/language.js";
import { EEG_MARGINS, recordedEeg } from "../../plots/recorded-eeg.js";
import { MARGINS, timeRange } from "../../plots/trend.js";
import { fetchRecorded, pagesOf } from "../../server/recorded.js";
import { historyOf } from "../../state/history.js";
import { moveBy, reviewAt, reviewedS, stopReview, WINDOW_S } from "../../state/review.js";
import { isOperator, state } from "../../state/store.js";
import { nowOf } from "../../state/timeline.js";

/**
 * @param {SessionView} view
 * @param {View} plot One with the trends' time axis.
 */
export function clickable(view, plot) {
  const [fromS, toS] = timeRange(nowOf(view.id), state.zoom.spanS);
  const share = ((reviewedS() ?? -1) - fromS) / (toS - fromS);

  /** @param {MouseEvent} event */
  function onclick({ clientX, currentTarget }) {
    const { left, width } = /** @type {Element} */ (currentTarget).getBoundingClientRect();
    const part = (clientX - left - MARGINS.left) / (width - MARGINS.left - MARGINS.right);
    reviewAt(fromS + Math.max(part, 0) * (toS - fromS));
  }

  /** @param {Element} cursor */
  function updated(cursor) {
    const left = `calc(${MARGINS.left}px + ${share} * (100% - ${MARGINS.left + MARGINS.right}px))`;
    /** @type {HTMLElement} */ (cursor).style.left = left;
  }

  const props = { onclick, title: t("Click a moment to see its EEG") };
  return h("div.plot.clickable", props, ...plot.children, share >= 0 && h("i", { updated }));
}

/**
 * @param {SessionView} view
 * @param {number} timeS
 * @param {Child} gain The choice of microvolts between traces.
 */
export function reviewCard(view, timeS, gain) {
  const [fromS, toS] = [timeS - WINDOW_S / 2, timeS + WINDOW_S / 2];
  const pages = pagesOf(view, fromS, toS);
  const traces = pages.map((page) => page?.traces);
  const plot = recordedEeg(traces, historyOf(view.id), [fromS, toS], state.zoom.rowUv);
  const hasSignal = traces.flat().some((t) => t && t.start_s > fromS - 1 && t.start_s < toS);
  const lack = pages.includes(undefined)
    ? t("Reading the recording…")
    : pages.find((page) => page?.problem)?.problem ||
      (!hasSignal && t("No EEG was recorded here."));
  const updated = () => void fetchRecorded(view, fromS, toS);
  return card(
    "review",
    t("Recorded EEG"),
    [
      h("span.flag", {}, t("At {time}, not live", { time: clock(timeS) })),
      gain,
      isOperator() && button(t("Add here…"), () => askToAdd(view, timeS)),
      button(t("Close"), stopReview),
    ],
    h("div.plot", { created: letScroll, updated }, ...plot.children, lack && h("p", {}, lack)),
    h(
      "div.row",
      {},
      // Unlike other buttons, these take quick clicks one by one.
      h("button", { type: "button", onclick: () => moveBy(-WINDOW_S / 2) }, t("‹ Earlier")),
      slider(timeS, nowOf(view.id)),
      h("button", { type: "button", onclick: () => moveBy(WINDOW_S / 2) }, t("Later ›")),
      h("small", {}, t("Negative up")),
    ),
  );
}

/**
 * @param {number} timeS
 * @param {number} endS
 */
function slider(timeS, endS) {
  return h("input", {
    type: "range",
    "aria-label": t("Moment"),
    "aria-valuetext": clock(timeS),
    max: Math.ceil(endS),
    onvalue: (text) => reviewAt(Number(text)),
    updated: (element) => {
      /** @type {HTMLInputElement} */ (element).value = String(timeS);
    },
  });
}

/** By a drag, or a sideways wheel. The plain wheel is left to the page. @param {Element} element */
function letScroll(element) {
  const plot = /** @type {HTMLElement} */ (element);
  /** @param {number} pixels */
  const move = (pixels) =>
    moveBy((pixels * WINDOW_S) / (plot.clientWidth - EEG_MARGINS.left - EEG_MARGINS.right));
  let heldAt = 0;
  plot.onpointerdown = ({ pointerId, clientX }) => {
    plot.setPointerCapture(pointerId);
    heldAt = clientX;
  };
  plot.onpointermove = ({ pointerId, clientX }) => {
    if (!plot.hasPointerCapture(pointerId)) return;
    move(heldAt - clientX);
    heldAt = clientX;
  };
  plot.onwheel = (event) => {
    const isSideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (!isSideways && !event.shiftKey) return;
    event.preventDefault();
    move(isSideways ? event.deltaX : event.deltaY);
  };
  plot.parentElement?.scrollIntoView({ block: "end" });
}
