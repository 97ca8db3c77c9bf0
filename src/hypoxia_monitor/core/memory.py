"""The stored form of what a pipeline knows, and the upgrade of older ones."""

from typing import Any

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.chain import Known
from hypoxia_monitor.core.judging.measures import N_MEASURES
from hypoxia_monitor.core.results import ChannelQuality, ChannelState, Scale

MEMORY_VERSION = 2


def upgraded(memory: dict[str, Any]) -> dict[str, Any]:
    if memory.get("version") == 1:
        memory = _from_version_1(memory)
    if memory.get("version") != MEMORY_VERSION:
        raise InputError(
            "The session was saved by a newer version of hypoxia-monitor. Upgrade to resume it."
        )
    return memory


def stored_known(known: Known) -> dict[str, Any]:
    noisy = {each.site: each.reason for each in known.channels if each.state is ChannelState.NOISY}
    scale = known.scale and dict(vars(known.scale))
    return {"units": list(known.units), "scale": scale, "noisy": noisy}


def recalled_known(stored: dict[str, Any]) -> Known:
    noisy = [ChannelQuality(site, ChannelState.NOISY, why) for site, why in stored["noisy"].items()]
    return Known(tuple(stored["units"]), stored["scale"] and Scale(**stored["scale"]), tuple(noisy))


def _from_version_1(memory: dict[str, Any]) -> dict[str, Any]:
    """It has no band powers, which are then taken from the next seconds of waking EEG."""
    old = memory["calibration"]
    sites = {site: row[:N_MEASURES] for site, row in (old["profile"] or {}).items()}
    profile = {"sites": sites, "low_pt": 0.0} if sites else None
    calibration = old | {"profile": profile, "powers": None, "beginning": None}
    return memory | {"version": 2, "calibration": calibration, "known": stored_known(Known())}
