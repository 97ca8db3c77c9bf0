// The note on every open dashboard that someone has turned alarms off. It stays until dismissed.

import { button } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { armedAlarms } from "../state/limits.js";
import { dismissTurnedOff } from "../state/sessions.js";
import { runningSessions, state } from "../state/store.js";
import { alarmNames } from "../words/alarms.js";
import { byChairs } from "../words/phrases.js";

export function turnedOffNote() {
  const stillOff = byChairs(runningSessions(), (view) => {
    const kinds = state.turnedOff.get(view.id) ?? [];
    return [alarmNames(kinds.filter((kind) => !armedAlarms(view).includes(kind)))];
  });
  const title = t("Alarms turned off");
  return (
    stillOff.length > 0 &&
    h(
      "section.turned-off.problem",
      { key: "turned off", "aria-label": title },
      h("p", { role: "alert" }, h("b", {}, `${title}. `), stillOff.join("; ")),
      button(t("Dismiss"), dismissTurnedOff),
    )
  );
}
