"""From which sites and with which settings a recording's numbers were obtained."""

from hypoxia_monitor.analysis.offline.recording_analysis import RecordingAnalysis
from hypoxia_monitor.core.results import ChannelState
from hypoxia_monitor.core.settings import EPOCH_S, EpochBand, PipelineSettings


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
