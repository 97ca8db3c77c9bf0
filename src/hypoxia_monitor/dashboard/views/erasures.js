// The line that each erasure leaves, which names no subject.

import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { state } from "../state/store.js";
import { signed } from "../words/phrases.js";

export function erasureList() {
  const lines = state.erasures.map(({ at, who, what, n_sessions: n }) => {
    const words =
      what === "subject"
        ? t("A subject was erased. Sessions, with replays: {n}.", { n })
        : t("A session was erased. Replays: {n}.", { n: n - 1 });
    return h("li", {}, `${signed(at, who)}: ${words}`);
  });
  const title = h("summary", {}, t("Erasures: {n}", { n: lines.length }));
  return (
    lines.length > 0 && h("details.erasures", {}, title, h("ul.changes", {}, ...lines.reverse()))
  );
}
