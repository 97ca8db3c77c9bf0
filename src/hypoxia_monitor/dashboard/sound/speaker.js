// Sounding the alarms. All is scheduled ahead on the audio clock, which runs on when a tab's timers
// do not: an alarm loops by itself, a pause ends by itself, and the lost-server signal is always
// about to start unless the next heartbeat puts it off.

/** @import { Signal } from "./tones.js" */

import { headline } from "../state/alarms.js";
import { setSoundOn } from "../state/screen.js";
import { changed, secondsUntil, state } from "../state/store.js";
import { burst } from "./tones.js";

const SAME_MOMENT_S = 0.25;

/** @type {AudioContext | null} */
let context = null;
/** @type {Partial<Record<Signal, AudioBuffer>>} */
const bursts = {};

/** One looping signal that can be put off. */
class Loop {
  /** @type {{ signal: Signal, startS: number, source: AudioBufferSourceNode } | null} */
  #plan = null;

  /**
   * @param {AudioContext} audio
   * @param {Signal | null} signal
   * @param {number} inS
   */
  set(audio, signal, inS) {
    const plan = this.#plan;
    const startS = audio.currentTime + inS;
    const plannedS = Math.max(plan?.startS ?? 0, audio.currentTime);
    if (plan?.signal === signal && Math.abs(plannedS - startS) < SAME_MOMENT_S) return;
    plan?.source.stop();
    plan?.source.disconnect();
    this.#plan = signal && { signal, startS, source: play(audio, signal, startS, true) };
  }
}

const [chairsLoop, serverLoop] = [new Loop(), new Loop()];

/** Browsers allow sound only after a click or a key, and can take it away again. */
export function enableSound() {
  if (!context) {
    context = new AudioContext({ latencyHint: "playback" });
    context.onstatechange = changed;
  }
  if (context.state !== "running") context.resume().catch(() => "the banner stays");
}

export function soundAlarms() {
  const isOn = context?.state === "running";
  if (isOn !== state.isSoundOn) setSoundOn(isOn);
  if (!context || !isOn) return;
  const alarm = headline()?.alarm;
  const isHeard = alarm?.sounding && alarm.priority !== "low" && !state.isLost;
  const signal = alarm?.priority === "high" ? "high" : "medium";
  chairsLoop.set(context, isHeard ? signal : null, secondsUntil(state.pauseEndsAt));
  // A lost server or chair is a new high alarm, so the chairs' pause does not hold for it.
  const lostAt = state.missing.size ? 0 : state.lostAt;
  const lostInS = secondsUntil(Math.max(lostAt, state.lostQuietAt));
  serverLoop.set(context, lostInS < Infinity ? "lost" : null, lostInS);
}

/** Play one burst. @param {Signal} signal */
export function testSound(signal) {
  enableSound();
  if (context) play(context, signal, 0, false);
}

/**
 * @param {AudioContext} audio
 * @param {Signal} signal
 * @param {number} startS
 * @param {boolean} loop
 */
function play(audio, signal, startS, loop) {
  bursts[signal] ??= burst(signal, audio.sampleRate);
  const source = new AudioBufferSourceNode(audio, { buffer: bursts[signal], loop });
  source.connect(audio.destination);
  source.start(startS);
  return source;
}
