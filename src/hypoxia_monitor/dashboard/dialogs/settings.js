// The kinds of saved value that a dialog can edit: how each is shown, typed and read.

/** @import { Child } from "../page/dom.js" */
/** @import { Answers } from "./answers.js" */

import { field, input, select } from "../page/controls.js";
import { inMinutes } from "../page/format.js";
import { decimal, t } from "../page/language.js";

/**
 * @typedef {{ typed?: string | undefined, onvalue?: (text: string) => unknown, placeholder?: string }} Editing
 * @typedef {object} Setting
 * @property {string} name Of its field, and of its value in the API.
 * @property {string} label
 * @property {string} [hint]
 * @property {"limits" | "channels"} [group] The object in which the API keeps it.
 * @property {(saved: any) => unknown} [of] Its value, if that is not kept under its name.
 * @property {(value: any, editing: Editing) => Child} control
 * @property {typeof field} [frame] For a control that one label cannot hold.
 * @property {(given: Answers) => any} read
 * @property {(value: any) => string} words
 */

/** @typedef {{ placeholder?: string } & Record<string, unknown>} Attributes */

/**
 * @param {string} name
 * @param {string} label
 * @param {Attributes} props
 * @param {(value: any) => string} textOf
 * @returns {Setting}
 */
export function textSetting(name, label, props, textOf = String) {
  return {
    name,
    label,
    control: (value, { onvalue, placeholder = props.placeholder }) =>
      input(name, value === null ? null : textOf(value), { ...props, onvalue, placeholder }),
    read: (given) => given.text(name),
    words: (value) => (value === null ? (props.placeholder ?? t("not set")) : textOf(value)),
  };
}

/** @type {(name: string, label: string, props: Attributes) => Setting} */
export const numberSetting = (name, label, props) => ({
  ...textSetting(name, label, { type: "number", ...props }, decimal),
  read: (given) => given.number(name),
});

/** Kept in seconds. @type {(name: string, label: string, placeholder: string) => Setting} */
export function minutesSetting(name, label, placeholder) {
  const props = { type: "number", min: 0.02, max: 1440, placeholder };
  return {
    ...textSetting(name, label, props, (seconds) => decimal(inMinutes(seconds))),
    read(given) {
      const minutes = given.number(name);
      return minutes && Math.round(minutes * 60);
    },
  };
}

/**
 * Null and the present value can always be chosen. An object is read as its JSON.
 * @template {string | object} T
 * @param {string} name
 * @param {string} label
 * @param {() => T[]} choices
 * @param {(value: T | null) => string} words
 * @returns {Setting}
 */
export function choiceSetting(name, label, choices, words) {
  const textOf = (/** @type {T | null} */ value) =>
    typeof value === "string" ? value : value ? JSON.stringify(value) : "";
  return {
    name,
    label,
    control(value, { typed = textOf(value), onvalue }) {
      const options = new Map([null, ...choices(), value].map((x) => [textOf(x), words(x)]));
      return select([...options], typed, { name }, onvalue);
    },
    read: (given) => given.text(name),
    words,
  };
}

/** For a value that has not been saved yet. @param {Setting} setting */
export const newField = ({ label, control, hint }, value = /** @type {unknown} */ (null)) =>
  field(label, control(value, {}), hint);
