// A tile's line on whether gas is permitted.

/** @import { SessionView } from "../protocol.js" */

import { askToPermitGas } from "../dialogs/gas.js";
import { button } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { attempt, setGas } from "../server/actions.js";
import { isOperator, state } from "../state/store.js";
import { whyWithheld } from "../words/gas.js";

/** @param {SessionView} view */
export function gasLine(view) {
  const [tone, words] = gasState(view);
  return h(
    "div.permission",
    { class: view.phase === "exposure" && tone },
    h("span", { title: words }, words),
    isOperator() && !state.isLost && gasButton(view),
  );
}

/** @param {SessionView} view */
function gasState(view) {
  if (state.isLost) return ["unknown", t("Gas: not known")];
  if (view.gas_permitted) return ["permitted", t("Gas permitted")];
  const cause = whyWithheld(view);
  return ["withheld", cause ? t("Gas withheld: {cause}", { cause }) : t("Gas only in exposure")];
}

/** @param {SessionView} view */
function gasButton(view) {
  const { chair } = view;
  return view.gas_withheld
    ? button(t("Permit…"), () => askToPermitGas(view), {
        key: "permit",
        "aria-label": t("Permit gas for chair {chair}", { chair }),
      })
    : button(t("Withhold"), () => attempt(setGas(view, false)), {
        key: "withhold",
        "aria-label": t("Withhold gas for chair {chair}", { chair }),
      });
}
