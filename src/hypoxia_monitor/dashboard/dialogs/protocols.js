// Writing a protocol, and applying one to chairs.

/** @import { Protocol, SessionView } from "../protocol.js" */

import { button, field, select } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { attempt } from "../server/actions.js";
import { ask, Problem } from "../server/api.js";
import { loadProtocols } from "../server/loading.js";
import { changed, state, thresholdByHand } from "../state/store.js";
import { byChairs, protocolWords } from "../words/phrases.js";
import { editChairs } from "./chair-editor.js";
import {
  airSettings,
  confirmIfUnusual,
  limitRows,
  limitSettings,
  thresholdSetting,
} from "./chair-settings.js";
import { openEditor } from "./editor.js";
import { openDialog } from "./frame.js";
import { minutesSetting, textSetting } from "./settings.js";

// No protocol can have these names.
const [NONE, UNCHOSEN] = ["", " "];

/** @param {string | null} name */
const protocolNamed = (name) => state.protocols?.find((each) => each.name === name) ?? null;

/** A choice among the saved protocols, which spells the chosen one out. */
export function protocolChoice(name = NONE) {
  attempt(loadProtocols().then(changed));
  /** @param {string} text */
  function choose(text) {
    name = text;
    changed();
  }
  function view() {
    /** @type {Array<[string, string]>} */
    const options = (state.protocols ?? []).map((each) => [each.name, each.name]);
    options.unshift([NONE, t("None")]);
    if (name === UNCHOSEN) options.unshift([UNCHOSEN, t("Choose a protocol")]);
    const menu = select(options, name, { name: "protocol" }, choose);
    const chosen = protocolNamed(name);
    return field(t("Protocol"), menu, chosen ? Object.values(protocolWords(chosen)).join(" ") : "");
  }
  return { view, chosen: () => protocolNamed(name), isNone: () => name === NONE };
}

/**
 * @param {SessionView[]} views
 * @param {SessionView[]} ticked
 */
export function askToApply(views, ticked = views, name = UNCHOSEN) {
  const choice = protocolChoice(name);
  const nameIn = (/** @type {SessionView} */ view) => view.protocol?.name ?? t("None");
  editChairs(views, {
    title: t("Apply a protocol"),
    ticked,
    confirm: t("Apply"),
    // All that it replaces, to be shown if someone else has changed it.
    settings: [
      { ...textSetting("protocol", t("Protocol"), {}), of: nameIn },
      ...airSettings(),
      ...limitSettings(t("no limit")),
      { ...thresholdSetting(t("automatic")), of: thresholdByHand },
    ],
    body(_, chosen) {
      const write = () => askForProtocol(null, (saved) => askToApply(views, chosen, saved));
      const now = byChairs(chosen, (view) => [nameIn(view)]).join("; ");
      return [
        choice.view(),
        h("p.muted", {}, t("Protocol now. {chairs}", { chairs: now })),
        h("p.muted", {}, t("It sets the gas and the limits, and counts each phase down.")),
        h("div.row", {}, button(t("New protocol…"), write)),
      ];
    },
    complete() {
      if (!choice.chosen() && !choice.isNone()) throw new Problem(t("Choose a protocol"));
      return { protocol: choice.chosen() };
    },
  });
}

/** @type {Protocol} */
const BLANK = {
  name: "",
  gas: null,
  altitude_m: null,
  baseline_s: null,
  exposure_s: null,
  recovery_s: null,
  threshold: null,
  limits: {
    spo2_low: null,
    pulse_low: null,
    pulse_high: null,
    pulse_drop: null,
    longest_exposure_s: null,
  },
};

/**
 * @param {Protocol | null} old
 * @param {(name: string) => unknown} [onSaved]
 */
export function askForProtocol(old, onSaved) {
  const hint = old ? t("Under another name, it is saved as a copy.") : "";
  openEditor({
    title: old ? t("Edit the protocol") : t("New protocol"),
    confirm: t("Save"),
    width: "wide",
    items: [old ?? BLANK],
    present: (protocol) => protocolNamed(protocol.name) ?? protocol,
    reload: loadProtocols,
    settings: [
      { ...textSetting("name", t("Name"), { required: true, maxlength: 64 }), hint },
      ...airSettings(),
      minutesSetting("baseline_s", t("Baseline (min)"), t("open")),
      minutesSetting("exposure_s", t("Exposure (min)"), t("open")),
      minutesSetting("recovery_s", t("Recovery (min)"), t("open")),
      {
        ...thresholdSetting(t("not set")),
        hint: t("It takes the place of each person’s calibrated threshold."),
      },
      ...limitSettings(t("not set")),
    ],
    body: ([name, gas, altitude, baseline, exposure, recovery, threshold, ...limits]) => [
      h("div.columns", {}, name, threshold),
      h("div.columns", {}, gas, altitude),
      h("div.columns", {}, baseline, exposure, recovery),
      ...limitRows(limits),
      h(
        "p.muted",
        {},
        t("A gas, limit or threshold that is not set here stays as the chair has it."),
      ),
    ],
    async save([edit], given) {
      const { seen = BLANK, wanted = {} } = edit ?? {};
      const protocol = { ...seen, ...wanted, limits: { ...seen.limits, ...wanted.limits } };
      const isTaken = Boolean(protocolNamed(protocol.name));
      if (isTaken && protocol.name !== seen.name) {
        throw new Problem(t("A protocol has this name already. Choose another."));
      }
      confirmIfUnusual(wanted.threshold, given);
      await ask("PUT /api/protocols", {}, { ...protocol, was: isTaken ? seen : null });
      await loadProtocols();
      onSaved?.(protocol.name);
    },
  });
}

/** @param {Protocol} protocol */
export function askToDelete({ name }) {
  openDialog({
    title: t("Delete the protocol “{name}”?", { name }),
    confirm: t("Delete"),
    isGrave: true,
    body: () => [h("p", {}, t("Running and stored sessions keep their own copies of it."))],
    submit: () => ask("DELETE /api/protocols", { name }).then(loadProtocols),
  });
}
