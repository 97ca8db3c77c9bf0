// What concerns this browser: its sound, and who is at it.

import { button, field, input } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { attempt } from "../server/actions.js";
import { ask, operatorName, setOperatorName } from "../server/api.js";
import { signOut } from "../server/tabs.js";
import { testSound } from "../sound/speaker.js";
import { signIn } from "../state/connection.js";
import { setSoundHeard } from "../state/screen.js";
import { changed, isOperator, runningSessions, state } from "../state/store.js";
import { formView, openDialog } from "./frame.js";

export function askToTestSound() {
  // If this test is not heard, an earlier one no longer counts.
  setSoundHeard(false);
  testSound("high");
  openDialog({
    title: t("Did you hear the alarm?"),
    confirm: t("I heard it"),
    cancel: t("Close"),
    isGrave: true,
    body: () => [
      h("p", {}, t("It must be heard wherever you will stand, with the pumps running.")),
      h(
        "p.muted",
        {},
        t("If not, check this computer's volume and speakers, and unmute this tab."),
      ),
      h(
        "div.row",
        {},
        button(t("Play red alarm"), () => testSound("high")),
        button(t("Play yellow alarm"), () => testSound("medium")),
        button(t("Play lost connection"), () => testSound("lost")),
      ),
    ],
    submit: () => setSoundHeard(true),
  });
}

export function askWhoIsHere() {
  openDialog({
    title: t("Who is at this screen?"),
    confirm: t("Save"),
    body: () => [
      field(
        t("Your name"),
        input("name", operatorName(), { maxlength: 64 }),
        t("The log shows it beside all that you do."),
      ),
      state.caller?.needs_token &&
        h(
          "div.row",
          {},
          h(
            "span.muted",
            {},
            isOperator() ? t("Signed in as operator.") : t("Signed in as viewer."),
          ),
          button(t("Sign out"), askToSignOut),
        ),
    ],
    submit: (given) => setOperatorName(given.text("name") ?? ""),
  });
}

function askToSignOut() {
  if (!runningSessions().some(({ origin }) => origin === "live")) return attempt(signOut());
  return openDialog({
    title: t("Sign out while people are being monitored?"),
    confirm: t("Sign out"),
    isGrave: true,
    body: () => [h("p", {}, t("No tab of this browser will show their alarms until you sign in."))],
    submit: signOut,
  });
}

export const signInForm = formView(
  {
    // It is made before the language is known.
    get title() {
      return t("Sign in");
    },
    get confirm() {
      return t("Sign in");
    },
    cancel: "",
    body: () => [
      field(
        t("Access token"),
        input("token", null, { type: "password", required: true, maxlength: 200 }),
        t("Whoever set the monitor up has it. No alarm is shown here until you sign in."),
      ),
    ],
    async submit(given) {
      signIn(await ask("POST /api/sign-in", {}, { token: given.text("token") ?? "" }));
    },
  },
  changed,
);
