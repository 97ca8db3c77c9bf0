// Starting a session: which stream, and who is in the chair.

/** @import { Protocol, SessionPlan, StreamView } from "../protocol.js" */
/** @import { Answers } from "./answers.js" */

import { field, input, select } from "../page/controls.js";
import { h } from "../page/dom.js";
import { said, t } from "../page/language.js";
import { attempt } from "../server/actions.js";
import { ask, Problem, wordsOf } from "../server/api.js";
import { loadSubjects } from "../server/loading.js";
import { addressOf } from "../state/route.js";
import {
  changed,
  freeChairs,
  places,
  runningSessions,
  state,
  streamOfChair,
} from "../state/store.js";
import { chairsOf, isSameCode } from "../state/subjects.js";
import { ORIGIN_WORDS } from "../words/phrases.js";
import { rememberedWords } from "../words/setup.js";
import { airSettings } from "./chair-settings.js";
import { orderOf, orderSetting } from "./channels.js";
import { openDialog, SEARCH_EVERY_MS, whileOpen } from "./frame.js";
import { protocolChoice } from "./protocols.js";
import { newField } from "./settings.js";
import { aboutSubject, CodeField, subjectCodes, subjectFacts } from "./subject-code.js";

/** @typedef {{ chair: number, subject: string | null }} Seating */

const noStream = () =>
  t(
    "No EEG stream was found yet. Switch the amplifier on, and turn on the LSL output in its program. If that program is on another computer, the monitor must be started with --lab-network.",
  );

export function askToStart(chair = freeChairs()[0] ?? 1) {
  /** @type {StreamView[] | null} */
  let streams = null;
  let searchProblem = "";
  let chosen = streamOfChair(chair) ?? "";
  const who = new CodeField();
  const protocol = protocolChoice();

  /** @param {number} number */
  function moveTo(number) {
    chair = number;
    chosen = streamOfChair(chair) ?? chosen;
    changed();
  }

  const chosenStream = () => streams?.find((each) => handleOf(each, streams ?? []) === chosen);

  function body() {
    const stream = chosenStream();
    const choices = (streams ?? []).map((each) =>
      choice(each, handleOf(each, streams ?? []), chosen, (handle) => {
        chosen = handle;
        changed();
      }),
    );
    const remembered = rememberedWords(chair, chosen);
    const waiting = searchProblem || (streams ? noStream() : t("Looking for streams…"));
    /** @type {Array<[number, string]>} */
    const chairs = freeChairs()
      .filter((number) => number <= Math.max(places().length + 1, 12))
      .map((number) => [number, String(number)]);
    return [
      h(
        "div.columns.who-where",
        {},
        field(t("Subject"), who.control("subject", { required: true }), aboutSubject(who.code)),
        field(t("Chair"), select(chairs, chair, { name: "chair" }, moveTo)),
      ),
      who.hint(),
      ...subjectFacts(who.code),
      subjectCodes(),
      h(
        "fieldset",
        {},
        h("legend", {}, t("EEG stream")),
        h("div.choices", { key: `chair ${chair}` }, ...choices),
        !choices.length && h("p.muted", {}, waiting),
      ),
      remembered && h("p.muted", {}, remembered),
      Boolean(stream?.problem) && newField(orderSetting(stream?.ch_names ?? [])),
      protocol.view(),
      !protocol.chosen() && h("div.columns", {}, ...airSettings().map((each) => newField(each))),
    ];
  }

  const isOpen = openDialog({
    title: t("New session"),
    confirm: t("Start session"),
    body,
    submit: (given) => submit(given, chair, protocol.chosen(), chosenStream()?.n_channels ?? 0),
  });
  attempt(loadSubjects().then(changed));
  searchStreams(isOpen, (found, problem) => {
    [streams, searchProblem] = [found, problem];
  });
}

/**
 * @param {() => boolean} isOpen
 * @param {(streams: StreamView[], problem: string) => void} onSearched
 */
export function searchStreams(isOpen, onSearched) {
  /** @type {StreamView[]} */
  let streams = [];
  return whileOpen(isOpen, SEARCH_EVERY_MS, async () => {
    try {
      const found = await ask("GET /api/streams", {});
      streams = found.filter(({ content }) => content === "eeg" || content === "other");
      streams.sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }));
      onSearched(streams, "");
    } catch (error) {
      onSearched(streams, wordsOf(error));
    }
  });
}

/**
 * @param {Answers} given
 * @param {number} chair
 * @param {Protocol | null} protocol
 * @param {number} nChannels
 */
async function submit(given, chair, protocol, nChannels) {
  const [stream, order] = [given.text("stream"), orderOf(given, nChannels)];
  if (!stream) throw new Problem(t("Choose the EEG stream of this subject's amplifier."));
  const subject = given.text("subject");
  const air = () => Object.fromEntries(airSettings().map(({ name, read }) => [name, read(given)]));
  /** @type {SessionPlan} */
  const plan = { chair, stream, subject, ...(protocol ? { protocol } : air()) };
  const query = {
    second_amplifier: confirmSecondAmplifiers([{ chair, subject }], given).length > 0,
  };
  // What is left out comes from the lab's settings.
  const view = await ask(
    "POST /api/sessions",
    query,
    order ? { ...plan, channels: { order } } : plan,
  );
  location.assign(addressOf(view.id));
}

/**
 * One subject in two chairs is mostly a wrong code, which would mix two people's records.
 * @param {Seating[]} plans
 * @param {Answers} given
 * @returns {Seating[]} Those that are meant to have another chair too.
 */
export function confirmSecondAmplifiers(plans, given) {
  const seatingsOf = (/** @type {Seating} */ { subject }) => [
    ...chairsOf(subject ?? ""),
    ...plans.filter((plan) => isSameCode(plan.subject, subject ?? "")),
  ];
  const doubled = plans.filter((plan) => seatingsOf(plan).length > 1);
  const lines = doubled.map((plan) =>
    t("{subject} would be in chairs {chairs} at once.", {
      subject: seatingsOf(plan)[0]?.subject,
      chairs: seatingsOf(plan)
        .map(({ chair }) => chair)
        .join(", "),
    }),
  );
  if (doubled.length) {
    const advice = t("Correct the code, unless this person wears two amplifiers.");
    given.confirm([...new Set(lines), advice].join("\n"), t("It is a second amplifier"));
  }
  return doubled;
}

/**
 * What to call a stream so that the server finds this one.
 * @param {StreamView} stream
 * @param {readonly StreamView[]} all
 */
export function handleOf({ name, source_id }, all) {
  return all.filter((other) => other.name === name).length > 1 ? source_id || name : name;
}

/**
 * @param {StreamView} stream
 * @param {string} handle
 * @param {string} chosen
 * @param {(handle: string) => void} onvalue
 */
function choice(stream, handle, chosen, onvalue) {
  const { name, n_channels, sfreq, hostname, origin, missing, problem } = stream;
  const user = userOf(stream);
  const usual = state.chairs.find((chair) => chair.stream === handle);
  const disabled = Boolean(user) || stream.content !== "eeg";
  const facts = [
    user
      ? t("in use in chair {chair}", { chair: user.chair })
      : usual && t("last used in chair {chair}", { chair: usual.number }),
    t("{n} channels at {sfreq} Hz", { n: n_channels, sfreq }),
    hostname,
    handle !== name && `id ${handle}`,
    origin !== "live" && ORIGIN_WORDS[origin],
    missing.length > 0 && t("lacks {sites}", { sites: missing.join(", ") }),
  ];
  return h(
    "label.choice",
    { key: `${handle} on ${hostname}`, class: disabled && "disabled" },
    input("stream", handle, {
      type: "radio",
      disabled,
      checked: !disabled && handle === chosen,
      onvalue,
    }),
    h("strong", {}, name),
    h("small", {}, facts.filter(Boolean).join(" · ")),
    problem && !user && h("small.warning", {}, said(problem, stream.problem_coded)),
  );
}

/** @param {StreamView} stream */
export function userOf({ name, source_id }) {
  return runningSessions().find((view) => view.stream === name || view.stream === source_id);
}
