// Writing a protocol, and applying one to chairs.

/** @import { Protocol, SessionView } from "../protocol.js" */
/** @import { Answers } from "./frame.js" */

import { button, field, input, minutesInput, select } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { attempt, change } from "../server/actions.js";
import { ask, Problem } from "../server/api.js";
import { loadProtocols } from "../server/loading.js";
import { changed, state } from "../state/store.js";
import { protocolWords } from "../words/phrases.js";
import { exposureFields, exposureOf, limitFields, limitsOf } from "./chair-settings.js";
import { openDialog } from "./frame.js";

/** @param {string | null} name */
export const protocolNamed = (name) => state.protocols?.find((each) => each.name === name) ?? null;

/** A choice among the saved protocols, which spells the chosen one out. */
export function protocolChoice(name = "") {
  attempt(loadProtocols().then(changed));
  /** @param {string} text */
  function choose(text) {
    name = text;
    changed();
  }
  function view() {
    /** @type {Array<[string, string]>} */
    const saved = (state.protocols ?? []).map((each) => [each.name, each.name]);
    const menu = select([["", t("None")], ...saved], name, { name: "protocol" }, choose);
    const chosen = protocolNamed(name);
    return field(t("Protocol"), menu, chosen ? Object.values(protocolWords(chosen)).join(" ") : "");
  }
  return { view, chosen: () => protocolNamed(name) };
}

/** @param {SessionView[]} views */
export function askToApply(views, name = views[0]?.protocol?.name) {
  const choice = protocolChoice(name);
  const write = () => askForProtocol(null, (saved) => askToApply(views, saved));
  openDialog({
    title: t("Apply a protocol"),
    chairs: views,
    confirm: t("Apply"),
    body: () => [
      choice.view(),
      h("p.muted", {}, t("It sets the gas and the limits, and counts each phase down.")),
      h("div.row", {}, button(t("New protocol…"), write)),
    ],
    submit: (given) => change(given.chairs(), { protocol: choice.chosen() }),
  });
}

/**
 * @param {Protocol | null} old
 * @param {(name: string) => unknown} [onSaved]
 */
export function askForProtocol(old, onSaved) {
  /** @type {(words: string, name: "baseline_s" | "exposure_s" | "recovery_s") => ReturnType<typeof h>} */
  const length = (words, name) => field(words, minutesInput(name, old?.[name] ?? null, t("open")));
  const hint = old ? t("Under another name, it is saved as a copy.") : "";
  openDialog({
    title: old ? t("Edit the protocol") : t("New protocol"),
    confirm: t("Save"),
    isWide: true,
    body: () => [
      field(t("Name"), input("name", old?.name ?? null, { required: true, maxlength: 64 }), hint),
      exposureFields(old),
      h(
        "div.columns",
        {},
        length(t("Baseline (min)"), "baseline_s"),
        length(t("Exposure (min)"), "exposure_s"),
        length(t("Recovery (min)"), "recovery_s"),
      ),
      ...limitFields(old?.limits, t("not set")),
      h("p.muted", {}, t("A limit that is not set here stays as the chair has it.")),
    ],
    async submit(given) {
      const protocol = protocolOf(given);
      if (protocol.name !== old?.name && protocolNamed(protocol.name)) {
        throw new Problem(t("A protocol has this name already. Choose another."));
      }
      await ask("PUT /api/protocols", {}, protocol);
      await loadProtocols();
      onSaved?.(protocol.name);
    },
  });
}

/** @param {Answers} given */
function protocolOf(given) {
  return {
    name: given.text("name") ?? "",
    ...exposureOf(given),
    baseline_s: given.minutes("baseline_s"),
    exposure_s: given.minutes("exposure_s"),
    recovery_s: given.minutes("recovery_s"),
    limits: limitsOf(given),
  };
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
