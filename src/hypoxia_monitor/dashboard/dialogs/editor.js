// Dialogs that edit what is saved, which someone else may be editing too. Only what was changed here
// is sent, together with what was seen here, so that the server can refuse a stale save.

/** @import { SessionView } from "../protocol.js" */
/** @import { Child } from "../page/dom.js" */
/** @import { Answers } from "./answers.js" */
/** @import { Form } from "./frame.js" */
/** @import { Setting } from "./settings.js" */

import { field } from "../page/controls.js";
import { t } from "../page/language.js";
import { Problem, wordsOf } from "../server/api.js";
import { byChairs } from "../words/phrases.js";
import { openDialog } from "./frame.js";

/**
 * @template T
 * @typedef {{ seen: T, wanted: Record<string, any> }} Edit `wanted` is empty if nothing changed.
 */
/**
 * @template T
 * @typedef {object} Editor
 * @property {T[]} items What is edited. If the form has chairs, it is those.
 * @property {(item: T) => T} present The item as it is saved now.
 * @property {() => Promise<unknown>} [reload] For items that the feed does not keep up to date.
 * @property {Setting[]} settings
 * @property {(fields: Child[], chosen: SessionView[]) => Child[]} body Has a field for each setting.
 * @property {(edits: Edit<T>[], given: Answers) => unknown} save
 */

/**
 * @template T
 * @param {Editor<T> & Omit<Form, "body" | "submit">} editor
 */
export function openEditor({ items, present, reload, settings, body, save, ...form }) {
  const { chairs } = form;
  /** By the name of each field that was touched. @type {Map<string, string>} */
  const typed = new Map();
  let seen = items;

  /** @param {SessionView[]} chosen */
  const seenOf = (chosen) =>
    seen.filter((_, at) => !chairs || chosen.some(({ id }) => id === chairs[at]?.id));

  /** @type {(setting: Setting, chosen: SessionView[]) => Child} */
  function fieldOf(setting, chosen) {
    const { name, label, hint, control, frame = field } = setting;
    const editing = { typed: typed.get(name), onvalue: typed.set.bind(typed, name) };
    const values = seenOf(chosen).map((item) => valueIn(present(item), setting));
    if (!differ(values)) return frame(label, control(values[0] ?? null, editing), hint);
    const each = byChairs(chosen, (view) => [setting.words(valueIn(view, setting))]);
    return frame(label, control(null, { ...editing, placeholder: t("differs") }), each.join("; "));
  }

  /** @param {Answers} given */
  function editsOf(given) {
    /** @type {Edit<T>[]} */
    const edits = seenOf(chairs ? given.chairs() : []).map((seen) => ({ seen, wanted: {} }));
    for (const setting of settings.filter(({ name }) => typed.has(name))) {
      const [{ name, group }, value] = [setting, setting.read(given)];
      const values = edits.map((edit) => valueIn(present(edit.seen), setting));
      // Where the chairs differ, the field was empty from the start.
      if (value === null && differ(values)) continue;
      for (const { wanted } of edits.filter((_, at) => differ([value, values[at]]))) {
        if (group) wanted[group] = { ...wanted[group], [name]: value };
        else wanted[name] = value;
      }
    }
    return edits;
  }

  /** The values that have changed since they were seen. From now on they count as seen. */
  function lookAgain() {
    const news = seen.map((item) =>
      settings.flatMap((setting) => {
        const [was, now] = [item, present(item)].map((each) => valueIn(each, setting));
        const words = { label: setting.label, value: setting.words(now) };
        return differ([was, now]) ? t("“{label}” is now: {value}", words) : [];
      }),
    );
    seen = seen.map(present);
    return chairs ? byChairs(chairs, (_, at) => news[at] ?? []) : news.flat();
  }

  /** @param {Answers} given */
  async function submit(given) {
    const edits = editsOf(given);
    try {
      await save(edits, given);
    } catch (error) {
      const refusal = wordsOf(error);
      await reload?.().catch(wordsOf);
      throw new Problem([refusal, ...lookAgain()].join("\n"));
    }
  }

  const fields = (/** @type {SessionView[]} */ chosen) => settings.map((s) => fieldOf(s, chosen));
  return openDialog({ ...form, body: (chosen) => body(fields(chosen), chosen), submit });
}

/** @type {(item: any, setting: Setting) => unknown} */
const valueIn = (item, { name, group, of }) => (of ? of(item) : (group ? item[group] : item)[name]);

/** @param {unknown[]} values */
const differ = (values) => new Set(values.map((value) => JSON.stringify(value))).size > 1;
