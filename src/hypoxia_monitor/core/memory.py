"""The stored form of what a pipeline knows, and the upgrade of older ones."""

from dataclasses import replace
from typing import Any

import numpy as np

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.assessment import Assessment
from hypoxia_monitor.core.judging.band_powers import N_ELECTRODES, SITES_BY_SIDE
from hypoxia_monitor.core.judging.baseline import FAINTING_PT
from hypoxia_monitor.core.judging.calibration import Stage, threshold_for
from hypoxia_monitor.core.judging.chain import Known
from hypoxia_monitor.core.judging.resting import Rest, without_drift
from hypoxia_monitor.core.results import ChannelQuality, ChannelState, Scale
from hypoxia_monitor.core.settings import ChannelSettings, Phase
from hypoxia_monitor.core.wording import Message, with_code

MEMORY_VERSION = 3
# Each of today's bands, as shares of those of version 2: below 1.5, 1.5-3.5, 3.5-6.5 and 8-13 Hz.
_BANDS_FROM_VERSION_2 = np.array(
    [
        [0.5, 0, 0, 0],
        [0.5, 0.3, 0, 0],
        [0, 0.9, 0.2, 0],
        [0, 0, 1, 0],
        [0, 0, 0, 1],
        [0.4, 0.25, 0, 0],
        [0, 0.8, 1, 0],
    ]
)


def memory_of(assessment: Assessment, known: Known) -> dict[str, Any]:
    channels = assessment.settings.channels
    texts = (
        *assessment.conditions.present.values(),
        *(channel.reason for channel in known.channels if channel.state is ChannelState.NOISY),
        assessment.calibrator.objection,
        known.scale and known.scale.reason,
    )
    return {
        "version": MEMORY_VERSION,
        "time_s": assessment.time_s,
        "channels": [channels.order and list(channels.order), channels.unit, channels.scale],
        "calibration": assessment.calibrator.memory(),
        "conditions": {kind.value: words for kind, words in assessment.conditions.present.items()},
        "has_seen_eeg": assessment.judge.has_seen_eeg,
        "known": _stored_known(known),
        "coded": {text: text.coded for text in texts if isinstance(text, Message)},
    }


def recall(memory: dict[str, Any], assessment: Assessment) -> Known:
    """Put a new assessment in the stored state."""
    memory = _with_codes(upgraded(memory), memory.get("coded", {}))
    order, unit, scale = memory["channels"]
    channels = ChannelSettings(order and tuple(order), unit, scale)
    assessment.settings = replace(assessment.settings, channels=channels)
    assessment.time_s = memory["time_s"]
    assessment.calibrator.recall(memory["calibration"])
    assessment.conditions.present = {Kind(k): words for k, words in memory["conditions"].items()}
    assessment.judge.has_seen_eeg = memory["has_seen_eeg"]
    return _recalled_known(memory["known"])


def upgraded(memory: dict[str, Any]) -> dict[str, Any]:
    if memory.get("version") == 1:
        memory = _from_version_1(memory)
    if memory.get("version") == 2:
        memory = _from_version_2(memory)
    if memory.get("version") != MEMORY_VERSION:
        raise InputError(
            "The session was saved by a newer version of hypoxia-monitor. Upgrade to resume it."
        )
    return memory


def _with_codes(stored: Any, codes: dict[str, Any]) -> Any:
    """codes: the `coded` of each message in the memory, by its English."""
    if isinstance(stored, dict):
        return {key: _with_codes(value, codes) for key, value in stored.items()}
    return with_code(stored, codes.get(stored)) if isinstance(stored, str) else stored


def _stored_known(known: Known) -> dict[str, Any]:
    noisy = {each.site: each.reason for each in known.channels if each.state is ChannelState.NOISY}
    scale = known.scale and dict(vars(known.scale))
    return {"units": list(known.units), "scale": scale, "noisy": noisy}


def _recalled_known(stored: dict[str, Any]) -> Known:
    noisy = [ChannelQuality(site, ChannelState.NOISY, why) for site, why in stored["noisy"].items()]
    return Known(tuple(stored["units"]), stored["scale"] and Scale(**stored["scale"]), tuple(noisy))


def _from_version_1(memory: dict[str, Any]) -> dict[str, Any]:
    """It has no band powers, which are then taken from the next seconds of waking EEG."""
    old = memory["calibration"]
    profile = old["profile"] and {"sites": old["profile"]}
    calibration = old | {"profile": profile, "powers": None, "beginning": None}
    return memory | {"version": 2, "calibration": calibration, "known": _stored_known(Known())}


def _from_version_2(memory: dict[str, Any]) -> dict[str, Any]:
    """Its profile holds each site's slope, slope below 16 Hz, spread and amplitude."""
    old = memory["calibration"]
    sites = old["profile"]["sites"] if old["profile"] else {}
    rest = old["powers"] and _rest_from_version_2(np.array(old["powers"]), sites)
    size = float(np.median([row[3] for row in sites.values()])) if sites else None
    # A baseline with a fainting person's Pt had left the default threshold in force.
    is_calibrated = old["baseline"] and old["baseline"]["pt"] > FAINTING_PT
    may_collect = old["window"] or old["phase"] == Phase.BASELINE
    stage = Stage.COLLECTING if may_collect else Stage.POSTPONED
    kept = {key: old[key] for key in ("phase", "manual", "baseline", "window", "beginning")}
    calibration = kept | {
        "stage": stage if old["wanted"] else Stage.FINISHED,
        "calibrated": threshold_for(old["baseline"]["pt"]) if is_calibrated else None,
        "amplitude": without_drift(size, rest) if size and rest else size,
        "rest": rest and rest.as_lists(),
        "objection": old["refusal"] if may_collect else None,
        "was_refused": bool(old["refusal"] and may_collect),
    }
    return memory | {"version": 3, "calibration": calibration}


def _rest_from_version_2(matrices: Doubles, sites: dict[str, list[float]]) -> Rest:
    """matrices: (hemisphere, band, site, site), with the pairs below the diagonal."""
    rows, columns = np.hstack([np.diag_indices(N_ELECTRODES), np.tril_indices(N_ELECTRODES, -1)])
    powers = np.einsum("nb,hbd->nhd", _BANDS_FROM_VERSION_2, matrices[:, :, rows, columns])
    fast = [
        np.sqrt(abs(row[0] ** 2 - row[1] ** 2)) if (row := sites.get(site)) else np.nan
        for site in SITES_BY_SIDE
    ]
    return Rest(np.ascontiguousarray(powers), np.array(fast))
