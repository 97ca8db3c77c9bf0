// The other slow signals and the blood pressure, under Pt and on its time axis.

/** @import { Child } from "../../page/dom.js" */
/** @import { SessionView, Trend } from "../../protocol.js" */
/** @import { Series } from "../../state/signals.js" */

import { select } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { clock, fixed } from "../../page/format.js";
import { t } from "../../page/language.js";
import { brief, isInPercent, scaled, signalTrend } from "../../plots/signals.js";
import { setZoom } from "../../state/screen.js";
import { presentValue, pressureSeries, signalSeries } from "../../state/signals.js";
import { state } from "../../state/store.js";

/** @param {SessionView} view */
export function otherSignals(view) {
  const rows = [...view.trends.map((trend) => signalRow(view, trend)), pressureRow(view)];
  const absent = Object.entries(view.ended_at ? {} : view.signal_connections)
    .filter(([, link]) => link.state !== "connected")
    .map(([name]) => name);
  if (!rows.some(Boolean) && !absent.length) return null;
  /** @type {Array<[string, string]>} */
  const scales = [
    ["units", t("Own units")],
    ["percent", t("% of baseline")],
  ];
  const props = { "aria-label": t("Scale of the other signals") };
  return h(
    "section.signals",
    { "aria-label": t("Other signals") },
    h(
      "header",
      {},
      h("h3", {}, t("Other signals")),
      select(scales, state.zoom.signals, props, (signals) => setZoom({ signals })),
    ),
    absent.length > 0 &&
      h("p.warning", {}, t("Not being recorded: {streams}.", { streams: absent.join(", ") })),
    ...rows,
  );
}

/**
 * @param {SessionView} view
 * @param {Trend} trend
 */
function signalRow(view, trend) {
  const series = signalSeries(view, trend);
  const value = view.ended_at ? "" : numberWords(presentValue(view, trend), series);
  const plot = signalTrend(overTime(trend.channel), view.id, [series], "line");
  return row(trend.channel, withUnit(value, trend.unit, [series]), trend.stream, plot);
}

/** It is never live, so it always has its time. @param {SessionView} view */
function pressureRow(view) {
  const [name, both] = [t("Blood pressure"), pressureSeries(view)];
  const last = both[0]?.points.at(-1);
  if (!last) return null;
  const value = both.map((series) => numberWords(series.points.at(-1)?.value, series)).join("/");
  const words = t("{value} at {time}", {
    value: withUnit(value, t("mmHg"), both),
    time: clock(last.timeS),
  });
  return row(name, words, "", signalTrend(overTime(name), view.id, both, "dots"));
}

/** @type {(name: string, value: string, stream: string, plot: Child) => Child} */
const row = (name, value, stream, plot) =>
  h(
    "div.signal",
    { role: "group", "aria-label": name },
    h("p", {}, h("span", {}, name), h("b", {}, value), h("small", {}, stream)),
    plot,
  );

/** @param {string} name */
const overTime = (name) => t("{name} over time", { name });

/**
 * @param {number | null | undefined} value
 * @param {Series} series
 */
function numberWords(value, series) {
  const shown = scaled(value, series);
  return shown === null || isInPercent() ? fixed(shown, 0) : brief(shown);
}

/**
 * @param {string} value
 * @param {string} unit
 * @param {Series[]} all
 */
function withUnit(value, unit, all) {
  if (!isInPercent()) return `${value} ${unit}`;
  return all.every(({ baseline }) => baseline)
    ? `${value} ${t("% of baseline")}`
    : t("no baseline");
}
