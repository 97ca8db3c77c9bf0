// The lab's saved protocols.

/** @import { Protocol } from "../server/protocol.js" */

import { askForProtocol, askToDelete } from "../dialogs/protocols.js";
import { button, empty, table } from "../page/controls.js";
import { h } from "../page/dom.js";
import { isOperator, state } from "../state/store.js";
import { protocolWords } from "./words.js";

const PURPOSE = "A protocol sets the gas, the length of each phase and the limits in one step.";

export function protocolList() {
  const { protocols, loadProblem } = state;
  const add =
    isOperator() &&
    button("New protocol…", () => askForProtocol(null), {
      class: "primary",
      "data-action": "new-protocol",
    });
  if (loadProblem) return empty("The protocols cannot be listed", h("p", {}, loadProblem));
  if (!protocols) return empty("Loading the protocols…");
  if (!protocols.length) return empty("No protocol yet", h("p", {}, PURPOSE), add);
  return h(
    "div.listing",
    {},
    h("div.toolbar", {}, h("h1", {}, "Protocols"), h("div.last", {}, add)),
    table(["Name", "Gas", "Phases", "Limits", "Actions"], protocols.map(row)),
  );
}

/** @param {Protocol} protocol */
function row(protocol) {
  const { air, phases, limits } = protocolWords(protocol);
  const actions = h(
    "div.row",
    {},
    button("Edit…", () => askForProtocol(protocol)),
    button("Delete…", () => askToDelete(protocol)),
  );
  const cells = [h("b", {}, protocol.name), air, phases, limits, isOperator() && actions];
  return { key: protocol.name, cells };
}
