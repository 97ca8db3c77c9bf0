// Starting a session: which stream, and who is in the seat.

/** @import { SessionPlan, StreamView } from "../server/protocol.js" */
/** @import { Answers } from "./frame.js" */

import { field, input } from "../page/controls.js";
import { h } from "../page/dom.js";
import { counted } from "../page/format.js";
import { attempt } from "../server/actions.js";
import { ask, Problem, wordsOf } from "../server/api.js";
import { loadSubjects } from "../server/loading.js";
import { addressOf } from "../state/route.js";
import { changed, seats, state } from "../state/store.js";
import { earlierOutcomes } from "../views/outcomes.js";
import { forOperators } from "../views/words.js";
import { orderField, orderOf } from "./channels.js";
import { openDialog } from "./frame.js";
import { exposureFields, exposureOf } from "./seat-settings.js";

const SEARCH_EVERY_MS = 2000;
const NO_STREAM =
  "No EEG stream was found yet. Switch the amplifier on, and turn on the LSL output in its " +
  "program. If that program is on another computer, the monitor must be started with --lab-network.";

export async function askToStart() {
  /** @type {StreamView[] | null} */
  let streams = null;
  let searchProblem = "";
  let chosen = "";
  let code = "";

  function body() {
    const stream = streams?.find((each) => handleOf(each, streams ?? []) === chosen);
    const choices = (streams ?? []).map((each) =>
      choice(each, handleOf(each, streams ?? []), (handle) => {
        chosen = handle;
        changed();
      }),
    );
    const waiting = searchProblem || (streams ? NO_STREAM : "Looking for streams…");
    const onvalue = (/** @type {string} */ text) => {
      code = text.trim();
      changed();
    };
    const props = { list: "subjects", maxlength: 64, required: true, onvalue };
    return [
      field("Subject", input("subject", null, props), aboutSubject(code)),
      earlierOutcomes(code),
      h("datalist", { id: "subjects" }, ...subjectOptions()),
      h(
        "fieldset",
        {},
        h("legend", {}, "EEG stream"),
        h("div.choices", {}, ...choices),
        !choices.length && h("p.muted", {}, waiting),
      ),
      Boolean(stream?.problem) && orderField(null, stream?.ch_names ?? []),
      exposureFields(null),
    ];
  }

  const isOpen = openDialog({ title: "New session", confirm: "Start session", body, submit });
  attempt(loadSubjects().then(changed));
  while (isOpen()) {
    try {
      const found = await ask("GET /api/streams", {});
      streams = found.filter(({ content }) => content === "eeg" || content === "other");
      streams.sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }));
      searchProblem = "";
    } catch (error) {
      searchProblem = wordsOf(error);
    }
    changed();
    await new Promise((resume) => setTimeout(resume, SEARCH_EVERY_MS));
  }
}

/** @param {Answers} given */
async function submit(given) {
  const [stream, order] = [given.text("stream"), orderOf(given)];
  if (!stream) throw new Problem("Choose the EEG stream of this subject's amplifier.");
  /** @type {SessionPlan} */
  const plan = { stream, subject: given.text("subject"), ...exposureOf(given) };
  // What is left out comes from the lab's settings.
  const view = await ask("POST /api/sessions", {}, order ? { ...plan, channels: { order } } : plan);
  location.assign(addressOf(view.id));
}

/**
 * What to call a stream so that the server finds this one.
 * @param {StreamView} stream
 * @param {StreamView[]} all
 */
function handleOf({ name, source_id }, all) {
  return all.filter((other) => other.name === name).length > 1 ? source_id || name : name;
}

/**
 * @param {StreamView} stream
 * @param {string} handle
 * @param {(handle: string) => void} onvalue
 */
function choice(stream, handle, onvalue) {
  const { name, source_id, n_channels, sfreq, hostname, origin, missing, problem } = stream;
  const user = seats().find((view) => view.stream === name || view.stream === source_id);
  const disabled = Boolean(user) || stream.content !== "eeg";
  const facts = [
    user && `in use${user.subject ? ` for ${user.subject}` : ""}`,
    `${counted(n_channels, "channel")} at ${sfreq} Hz`,
    hostname,
    handle !== name && `id ${handle}`,
    origin !== "live" && origin,
    missing.length > 0 && `lacks ${missing.join(", ")}`,
  ];
  return h(
    "label.choice",
    { key: `${handle} on ${hostname}` },
    input("stream", handle, { type: "radio", disabled, onvalue }),
    h("strong", {}, name),
    h("small", {}, facts.filter(Boolean).join(" · ")),
    problem && !user && h("small.warning", {}, forOperators(problem)),
  );
}

function subjectOptions() {
  return (state.subjects ?? []).map(({ code }) => h("option", { key: code, value: code }));
}

/** @param {string} code */
function aboutSubject(code) {
  if (!code) return "Pick a known code, or type a new one. Use a code, never a name.";
  if (seats().some((view) => view.subject === code)) return "This subject is in a seat already.";
  const known = state.subjects?.find((subject) => subject.code === code);
  if (!known) return "A new subject will be added.";
  return `A known subject, with ${counted(known.baselines.length, "earlier baseline")}.`;
}
