// Which alarms a chair's limits keep on, as the server's monitor/live/actions.py has it.

/** @import { Kind, Limits, ProtocolInput, SessionChange, SessionView } from "../protocol.js" */

const OF_VITAL_SIGNS = /** @type {const} */ (["spo2_low", "pulse_low", "pulse_high", "pulse_drop"]);

/**
 * Of the alarms that need a limit, those that have one. A planned exposure is a limit too.
 * @param {{ limits: Limits, protocol: ProtocolInput | null }} view
 * @returns {Kind[]}
 */
export function armedAlarms({ limits, protocol }) {
  const armed = OF_VITAL_SIGNS.filter((kind) => limits[kind]);
  return limits.longest_exposure_s || protocol?.exposure_s ? [...armed, "exposure_time"] : armed;
}

/** Its own, and those that its protocol sets. @param {SessionChange} wanted */
export function limitsSetBy({ protocol, limits }) {
  const ofProtocol = Object.entries(protocol?.limits ?? {}).filter(([, limit]) => limit !== null);
  return { ...Object.fromEntries(ofProtocol), ...limits };
}

/**
 * @param {SessionView} view
 * @param {SessionChange} wanted
 */
export function alarmsTurnedOff(view, wanted) {
  const { protocol = view.protocol } = wanted;
  const after = armedAlarms({ protocol, limits: { ...view.limits, ...limitsSetBy(wanted) } });
  return armedAlarms(view).filter((kind) => !after.includes(kind));
}
