// Starting the sessions of a whole group: a row for each empty chair.

/** @import { StreamView } from "../protocol.js" */
/** @import { Answers } from "./answers.js" */

import { select } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { attempt } from "../server/actions.js";
import { ask, Problem, wordsOf } from "../server/api.js";
import { loadSubjects } from "../server/loading.js";
import { changed, freeChairs, places, runningSessions, streamOfChair } from "../state/store.js";
import { chairName } from "../words/phrases.js";
import { rememberedWords } from "../words/setup.js";
import { openDialog } from "./frame.js";
import { protocolChoice } from "./protocols.js";
import { confirmSecondAmplifiers, handleOf, searchStreams, userOf } from "./start.js";
import { aboutSubject, CodeField, subjectCodes, subjectFacts } from "./subject-code.js";

export function askToSeatGroup() {
  /** @type {string[]} */
  let found = [];
  /** @type {Map<number, CodeField>} */
  const codes = new Map();
  /** The streams that were chosen here. @type {Map<number, string>} */
  const chosen = new Map();
  const protocol = protocolChoice();
  let nChairs = Math.max(places().length, 2);
  const chairs = () => freeChairs().filter((chair) => chair <= nChairs);

  /** @param {number} chair */
  function row(chair) {
    const usual = streamOfChair(chair);
    /** @type {Array<[string, string]>} */
    const streams = [["", t("Choose a stream")]];
    for (const name of found) streams.push([name, name]);
    if (usual && !found.includes(usual))
      streams.push([usual, t("{stream} (not found yet)", { stream: usual })]);
    const who = codes.get(chair) ?? new CodeField();
    codes.set(chair, who);
    const { code } = who;
    const remembered = code && rememberedWords(chair, chosen.get(chair) ?? usual ?? "");
    return h(
      "div.seating.field",
      { key: String(chair), "data-chair": chair },
      h("b", {}, chairName(chair)),
      who.control(`subject ${chair}`, {
        placeholder: t("Subject"),
        "aria-label": t("Subject in chair {chair}", { chair }),
      }),
      select(
        streams,
        usual ?? "",
        {
          name: `stream ${chair}`,
          "aria-label": t("EEG stream of chair {chair}", { chair }),
        },
        (stream) => chosen.set(chair, stream),
      ),
      code && h("small", {}, aboutSubject(code)),
      remembered && h("small", {}, remembered),
      who.hint(),
      ...subjectFacts(code),
    );
  }

  const isOpen = openDialog({
    title: t("Seat a group"),
    confirm: t("Start sessions"),
    width: "wide",
    body: () => [
      protocol.view(),
      h("p.muted", {}, t("A chair without a subject stays empty. Each remembers its stream.")),
      h("div.choices", {}, ...chairs().map(row)),
      subjectCodes(),
    ],
    async submit(given) {
      const plans = plansOf(given, chairs());
      const doubled = confirmSecondAmplifiers(plans, given);
      const starts = plans.map((plan) => {
        const query = { second_amplifier: doubled.includes(plan) };
        return ask("POST /api/sessions", query, { ...plan, protocol: protocol.chosen() }).then(
          () => "",
          (error) => `${chairName(plan.chair)}: ${wordsOf(error)}`,
        );
      });
      const failures = (await Promise.all(starts)).filter(Boolean);
      if (failures.length) throw new Problem(failures.join("\n"));
    },
  });
  attempt(loadSubjects().then(changed));
  searchStreams(isOpen, (/** @type {StreamView[]} */ streams) => {
    const usable = streams.filter((stream) => stream.content === "eeg" && !userOf(stream));
    // A stream that one search misses must not vanish from a row that has chosen it.
    found = [...new Set([...found, ...usable.map((stream) => handleOf(stream, streams))])];
    found.sort((a, b) => a.localeCompare(b, undefined, { numeric: true }));
    nChairs = Math.max(nChairs, runningSessions().length + usable.length);
  });
}

/**
 * @param {Answers} given
 * @param {number[]} chairs
 */
function plansOf(given, chairs) {
  const plans = chairs.flatMap((chair) => {
    const [subject, stream] = [given.text(`subject ${chair}`), given.text(`stream ${chair}`)];
    if (subject && !stream)
      throw new Problem(t("Choose the EEG stream of chair {chair}.", { chair }));
    return subject && stream ? [{ chair, subject, stream }] : [];
  });
  if (!plans.length) throw new Problem(t("Type the code of the subject in each chair."));
  for (const plan of plans) {
    const twin = plans.find(({ stream }) => stream === plan.stream);
    if (twin && twin !== plan) {
      throw new Problem(
        t("Chairs {one} and {other} have the same stream. Correct one.", {
          one: twin.chair,
          other: plan.chair,
        }),
      );
    }
  }
  return plans;
}
