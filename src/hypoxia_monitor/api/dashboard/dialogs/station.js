// What concerns this browser: its sound, and who is at it.

import { button, field, input } from "../page/controls.js";
import { h } from "../page/dom.js";
import { attempt } from "../server/actions.js";
import { ask, operatorName, setOperatorName } from "../server/api.js";
import { testSound } from "../sound/speaker.js";
import { changed, state } from "../state/store.js";
import { formView, openDialog } from "./frame.js";

export function askToTestSound() {
  testSound("high");
  openDialog({
    title: "Did you hear the alarm?",
    confirm: "I heard it",
    cancel: "Close",
    body: () => [
      h("p", {}, "It must be heard wherever you will stand, with the pumps running."),
      h("p.muted", {}, "If not, check this computer's volume and speakers, and unmute this tab."),
      h(
        "div.row",
        {},
        button("Play high alarm", () => testSound("high")),
        button("Play medium alarm", () => testSound("medium")),
        button("Play lost server", () => testSound("lost")),
      ),
    ],
    submit() {
      state.isSoundTested = true;
    },
  });
}

export function askWhoIsHere() {
  const signOut = () => attempt(ask("DELETE /api/sign-in", {}).then(() => location.reload()));
  openDialog({
    title: "Who is at this screen?",
    confirm: "Save",
    body: () => [
      field(
        "Your name",
        input("name", operatorName(), { maxlength: 64 }),
        "The log shows it beside all that you do.",
      ),
      state.caller?.needs_token &&
        h(
          "div.row",
          {},
          h("span.muted", {}, `Signed in as ${state.caller.role}.`),
          button("Sign out", signOut),
        ),
    ],
    submit: (given) => setOperatorName(given.text("name") ?? ""),
  });
}

export const signInForm = formView(
  {
    title: "Sign in",
    confirm: "Sign in",
    cancel: "",
    body: () => [
      field(
        "Access token",
        input("token", null, { type: "password", required: true, maxlength: 200 }),
        "Whoever set the monitor up has it. No alarm is shown here until you sign in.",
      ),
    ],
    async submit(given) {
      state.caller = await ask("POST /api/sign-in", {}, { token: given.text("token") ?? "" });
      state.needsSignIn = false;
    },
  },
  changed,
);
