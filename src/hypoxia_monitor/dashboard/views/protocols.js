// The lab's saved protocols.

/** @import { Protocol } from "../protocol.js" */

import { askForProtocol, askToDelete } from "../dialogs/protocols.js";
import { button, empty, table } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { isOperator, state } from "../state/store.js";
import { protocolWords } from "../words/phrases.js";

export function protocolList() {
  const { protocols, loadProblem } = state;
  const add =
    isOperator() &&
    button(t("New protocol…"), () => askForProtocol(null), {
      class: "primary",
      "data-action": "new-protocol",
    });
  if (loadProblem) return empty(t("The protocols cannot be listed"), h("p", {}, loadProblem));
  if (!protocols) return empty(t("Loading the protocols…"));
  if (!protocols.length)
    return empty(
      t("No protocol yet"),
      h(
        "p",
        {},
        t("A protocol sets the gas, the length of each phase and the limits in one step."),
      ),
      add,
    );
  return h(
    "div.listing",
    {},
    h("div.toolbar", {}, h("h1", {}, t("Protocols")), h("div.last", {}, add)),
    table([t("Name"), t("Gas"), t("Phases"), t("Limits"), t("Actions")], protocols.map(row)),
  );
}

/** @param {Protocol} protocol */
function row(protocol) {
  const { air, phases, limits } = protocolWords(protocol);
  const actions = h(
    "div.row",
    {},
    button(t("Edit…"), () => askForProtocol(protocol)),
    button(t("Delete…"), () => askToDelete(protocol)),
  );
  const cells = [h("b", {}, protocol.name), air, phases, limits, isOperator() && actions];
  return { key: protocol.name, cells };
}
