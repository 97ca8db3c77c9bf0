// The devices beside the amplifier, which a chair remembers.

/** @import { OximeterProtocol } from "../protocol.js" */

import { t, translated } from "../page/language.js";
import { state } from "../state/store.js";

/** @type {Record<OximeterProtocol, string>} */
export const OXIMETER_MODELS = translated({
  "nonin-text": "Nonin 8500, 9847, Avant 9600",
  "nonin-2": "Nonin Xpod, OEM III, WristOx2 3150, Onyx II 9560",
  contec: "Contec CMS50, older firmware",
  "contec-v7": "Contec CMS50, firmware 4.6 and later",
});

/**
 * What a new session takes over. With another amplifier, that is nothing.
 * @param {number} number
 * @param {string} stream
 */
export function rememberedWords(number, stream) {
  const chair = state.chairs.find((each) => each.number === number && each.stream === stream);
  if (!chair) return "";
  const { serial_oximeter: oximeter, signal_streams: signals } = chair;
  const parts = [
    oximeter &&
      t("the oximeter on {port} ({model})", {
        port: oximeter.port,
        model: OXIMETER_MODELS[oximeter.protocol],
      }),
    signals.length > 0 && t("the signals {streams}", { streams: signals.join(", ") }),
  ].filter(Boolean);
  return parts.length ? t("As last time in this chair: {setup}.", { setup: parts.join("; ") }) : "";
}
