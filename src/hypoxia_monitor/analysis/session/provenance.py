"""From which sites and with which settings a recording's numbers were obtained."""

from typing import NamedTuple

from hypoxia_monitor.analysis.offline.recording_analysis import RecordingAnalysis
from hypoxia_monitor.analysis.offline.recording_run import readings_with_limits
from hypoxia_monitor.core.results import ChannelState, ThresholdOrigin
from hypoxia_monitor.core.settings import EPOCH_S, EpochBand, Phase, PipelineSettings
from hypoxia_monitor.files.origin import Origin


class Setup(NamedTuple):
    """thresholds: the one at the exposure's start or the end, and any later. limits: by name."""

    origin: Origin
    sfreq: float
    n_channels: int
    settings: PipelineSettings
    thresholds: set[tuple[float, ThresholdOrigin]]
    limits: set[tuple[str, float]]


def setup_of(analysis: RecordingAnalysis) -> Setup:
    recording, settings = analysis.recording, analysis.settings
    exposures_s = (span.start_s for span in analysis.phases if span.phase is Phase.EXPOSURE)
    from_s = next(exposures_s, recording.duration_s)
    calibrations = analysis.calibrations if analysis.judgements else []
    earlier = [each for each in calibrations if each.time_s <= from_s]
    held = [*earlier[-1:], *calibrations[len(earlier) :]]
    limits = {
        (name, limit)
        for signs, _, own in readings_with_limits(recording, analysis.limits)
        for name, limit in vars(own).items()
        if limit and getattr(signs, name.partition("_")[0], None)
    }
    n_channels = len(settings.subset or sites_of(analysis))
    thresholds = {(each.threshold, each.origin) for each in held}
    return Setup(recording.origin, recording.source.sfreq, n_channels, settings, thresholds, limits)


def sites_of(analysis: RecordingAnalysis) -> tuple[str, ...]:
    channels = (channel for quality in analysis.quality for channel in quality.channels)
    present = (channel.site for channel in channels if channel.state is not ChannelState.MISSING)
    return tuple(dict.fromkeys(present))


def research_choices(settings: PipelineSettings) -> list[str]:
    """Those that put an epoch's Pt on another scale than the paper's."""
    choices = {
        "no resampling or filtering": settings.as_recorded,
        f"the channels {', '.join(settings.subset or ())}": bool(settings.subset),
        f"epochs of {settings.epoch_s:g} s": settings.epoch_s != EPOCH_S,
        f"the band {settings.band} Hz": settings.band is not EpochBand.TO_70_HZ,
    }
    return [words for words, chosen in choices.items() if chosen]
