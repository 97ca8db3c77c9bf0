// Where a chair's SpO₂ and pulse come from: an oximeter on a serial port, or channels of streams.

/** @import { OximeterProtocol, Port, SessionChange, SessionView, VitalSource } from "../protocol.js" */
/** @import { Answers } from "./answers.js" */
/** @import { Setting } from "./settings.js" */

import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { attempt } from "../server/actions.js";
import { ask, Problem } from "../server/api.js";
import { changed, latest, runningSessions } from "../state/store.js";
import { OXIMETER_MODELS } from "../words/setup.js";
import { editChairs } from "./chair-editor.js";
import { SEARCH_EVERY_MS, whileOpen } from "./frame.js";
import { choiceSetting, textSetting } from "./settings.js";

/** @typedef {{ port: string, device: string | null }} Plug */

/** The choice of a port that is typed. @type {Plug} */
const UNLISTED = { port: "", device: null };

// The usual labels. The server refuses the rarer ones too, if they are chosen for the other sign.
const SPO2 = /s[pa].?[o0].?2|osat|saturation|сатурация/i;
const PULSE =
  /puls(?!.*(ox|o2))|heart.?rate|(?<![a-z])(h\.?r|p\.?r|bpm|beats?)(?![a-z])|пульс|чсс/i;

/** @param {SessionView} view */
export function askForVitals(view) {
  /** @type {VitalSource[] | null} */
  let found = null;
  /** @type {readonly Port[] | null} */
  let ports = null;
  /** What was chosen here, if anything. @type {Plug | null | undefined} */
  let picked;
  const plug = () => (picked === undefined ? plugOf(latest(view)) : picked);

  /** @type {(name: string, label: string, fits: (channel: string) => boolean) => Setting} */
  function source(name, label, fits) {
    const choices = () => (found ?? []).filter(({ channel }) => fits(channel ?? ""));
    const setting = choiceSetting(name, label, choices, (each) => sourceWords(each, plug()));
    return {
      ...setting,
      // A stream's channel would go before the port, so choosing a port puts the old ones aside.
      control: (value, editing) => setting.control(picked ? null : value, editing),
      read: (given) => objectIn(given, name),
    };
  }

  const spo2 = source("spo2_source", "SpO₂", (label) => !PULSE.test(label));
  const pulse = source(
    "pulse_source",
    t("Pulse"),
    (label) => PULSE.test(label) || !SPO2.test(label),
  );
  const isOpen = editChairs([view], {
    title: t("Oximeter"),
    settings: [
      ...serialSettings(
        view,
        () => ports,
        (chosen) => {
          picked = chosen;
        },
      ),
      spo2,
      { ...pulse, hint: t("Choose its rate, not its waveform.") },
    ],
    body: ([port, portName, model, ...sources]) => [
      port,
      plug()?.port === UNLISTED.port && portName,
      plug() && model,
      ...sources,
      !found && h("p.muted", {}, t("Looking for streams…")),
      found?.length === 0 &&
        !plug() &&
        h(
          "p.muted",
          {},
          t("No channel was found. Choose a port, or start the oximeter's LSL program."),
        ),
      h("p.muted", {}, t("Makers state an oximeter’s accuracy only for SpO₂ from 70 to 100 %.")),
    ],
    complete: completed,
  });
  whileOpen(isOpen, SEARCH_EVERY_MS, async () => {
    // A port can still be typed if they cannot be listed.
    ports = await ask("GET /api/ports", {}).catch(() => ports);
  });
  attempt(
    sourcesFor(view).then((sources) => {
      found = sources;
      changed();
    }),
  );
}

/**
 * The three fields of `serial_oximeter`.
 * @param {SessionView} view
 * @param {() => readonly Port[] | null} ports
 * @param {(plug: Plug | null) => void} onPicked
 * @returns {Setting[]}
 */
function serialSettings(view, ports, onPicked) {
  const plugs = () => [
    ...(ports() ?? []).map(({ name, device }) => ({ port: name, device })),
    UNLISTED,
  ];
  const port = choiceSetting("port", t("Serial port"), plugs, (each) =>
    plugWords(each, ports(), view),
  );
  const models = /** @type {OximeterProtocol[]} */ (Object.keys(OXIMETER_MODELS));
  const modelWords = (/** @type {OximeterProtocol | null} */ model) =>
    model ? OXIMETER_MODELS[model] : t("Not chosen");
  return [
    {
      ...port,
      of: plugOf,
      read: (given) => objectIn(given, "port"),
      control: (value, editing) =>
        port.control(value, {
          ...editing,
          onvalue(text) {
            onPicked(JSON.parse(text || "null"));
            editing.onvalue?.(text);
          },
        }),
    },
    {
      ...textSetting("port_name", t("Name of the port"), { maxlength: 200, placeholder: "COM7" }),
      of: () => null,
    },
    {
      ...choiceSetting("model", t("Model"), () => models, modelWords),
      of: ({ serial_oximeter }) => serial_oximeter?.protocol ?? null,
    },
  ];
}

/**
 * @param {SessionChange & { port?: Plug | null, port_name?: string, model?: string }} edited
 * @param {Answers} given
 * @param {SessionView} seen
 * @returns {SessionChange}
 */
function completed({ port, port_name, model, ...sources }, given, seen) {
  /** @type {Record<string, VitalSource | null>} */
  const setAside = {};
  for (const name of /** @type {const} */ (["spo2_source", "pulse_source"])) {
    if (latest(seen)[name] && !given.text(name)) setAside[name] = null;
  }
  const isEdited = [port, port_name, model].some((value) => value !== undefined);
  return { ...sources, ...setAside, ...(isEdited && { serial_oximeter: oximeterIn(given) }) };
}

/** @param {Answers} given */
function oximeterIn(given) {
  /** @type {Plug | null} */
  const plug = objectIn(given, "port");
  if (!plug) return null;
  const port = plug.port || given.text("port_name");
  const protocol = /** @type {OximeterProtocol | null} */ (given.text("model"));
  if (!port) throw new Problem(t("Type the name of the port."));
  if (!protocol) throw new Problem(t("Choose the oximeter’s model."));
  return { port, protocol, device: plug.device };
}

/** @type {(given: Answers, name: string) => any} */
const objectIn = (given, name) => JSON.parse(given.text(name) ?? "null");

/** @param {SessionView} view */
const plugOf = ({ serial_oximeter: saved }) => saved && { port: saved.port, device: saved.device };

/**
 * @param {Plug | null} plug
 * @param {readonly Port[] | null} ports
 * @param {SessionView} view
 */
function plugWords(plug, ports, view) {
  if (!plug) return t("No port");
  if (plug === UNLISTED) return t("Another port…");
  const listed = ports?.find(({ name, device }) => name === plug.port && device === plug.device);
  if (!listed) return ports && plug.device ? t("{port} (unplugged)", plug) : plug.port;
  const { name, description, chair } = listed;
  const owner = chair && chair !== view.chair && t("in use in chair {chair}", { chair });
  return [name, owner, description].filter(Boolean).join(" · ");
}

/** `free` leaves out other chairs' streams, and what the monitor sends. @param {SessionView} view */
export async function streamsFor(view) {
  const all = await ask("GET /api/streams", {});
  const sent = runningSessions().flatMap(({ stream }) => [
    `${stream}-indices`,
    `${stream}-gas-permitted`,
  ]);
  const free = all.filter(
    ({ name, chair }) => (chair ?? view.chair) === view.chair && !sent.includes(name),
  );
  return { all, free };
}

/** Streams of vital signs first. @param {SessionView} view */
async function sourcesFor(view) {
  const { all, free } = await streamsFor(view);
  return free
    .sort((a, b) => Number(b.content === "vitals") - Number(a.content === "vitals"))
    .flatMap(({ name, source_id, side_channels }) => {
      const hasNamesake = all.filter((other) => other.name === name).length > 1;
      const byId = source_id && (hasNamesake ? name !== view.stream : source_id === view.stream);
      return side_channels.map((channel) => ({ stream: byId ? source_id : name, channel }));
    });
}

/**
 * @param {VitalSource | null} source
 * @param {Plug | null} plug
 */
function sourceWords(source, plug) {
  if (!source) return plug ? t("From the serial port") : t("Found by its label");
  return source.channel ? t("{stream}, channel {channel}", { ...source }) : source.stream;
}
