// Joins the parts: the server's messages change the state, and the state drives sound and page.

import { listenToKeys } from "./keys.js";
import { stayAwake } from "./page/awake.js";
import { dropStrayClick } from "./page/controls.js";
import { startLanguage } from "./page/language.js";
import { checkFeed } from "./server/feed.js";
import { loadRoute } from "./server/loading.js";
import { listenToTabs } from "./server/tabs.js";
import { followTraces } from "./server/traces.js";
import { enableSound, soundAlarms } from "./sound/speaker.js";
import { routeOf } from "./state/route.js";
import { showRoute } from "./state/screen.js";
import { changed, onChange, runningSessions } from "./state/store.js";
import { pageTitle } from "./views/alarm-bar.js";
import { draw } from "./views/drawing.js";

// A hidden tab gets no frames, so the sound and the tab's title do not wait for one.
onChange(() => {
  soundAlarms();
  const title = pageTitle();
  if (document.title !== title) document.title = title;
  draw();
});

function followAddress() {
  showRoute(routeOf(location.hash));
  loadRoute();
  followTraces();
}

/** @param {AnimationEvent} event */
function flashInStep(event) {
  if (!(event.target instanceof Element)) return;
  for (const animation of event.target.getAnimations({ subtree: true })) animation.startTime = 0;
}

/** @param {BeforeUnloadEvent} event */
function askAboutLeaving(event) {
  if (runningSessions().some((view) => view.origin === "live")) event.preventDefault();
}

document.body.replaceChildren();
addEventListener("hashchange", followAddress);
addEventListener("resize", draw);
addEventListener("animationstart", flashInStep);
addEventListener("click", dropStrayClick, true);
addEventListener("beforeunload", askAboutLeaving);
// Not at pointerdown: the banner that goes would move a button from under the finger.
for (const gesture of ["click", "keyup"]) addEventListener(gesture, enableSound, true);
listenToKeys();
listenToTabs();
stayAwake();
enableSound();
followAddress();
checkFeed();
startLanguage(changed);

new Worker(new URL("page/ticker.js", import.meta.url)).onmessage = () => {
  checkFeed();
  followTraces();
};
