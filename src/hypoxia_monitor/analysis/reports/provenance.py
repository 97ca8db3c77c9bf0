"""What both reports say of where their numbers come from."""

from datetime import datetime

from hypoxia_monitor.analysis.offline.recording_analysis import Analysis
from hypoxia_monitor.core.results import ChannelState
from hypoxia_monitor.core.settings import EPOCH_S, EpochBand, PipelineSettings
from hypoxia_monitor.files.recording import Recording

ROZHKOV = (
    "Rozhkov V.P., Trifonov M.I., Burykh E.A., Soroko S.I. (2019). Russian Journal of Physiology "
    "105(7): 832. doi:10.1134/S0869813919070082"
)
TRIFONOV = (
    "Trifonov M.I., Panasevich E.A. (2022). Fiziologiya Cheloveka 48(2). "
    "doi:10.31857/S013116462202014X"
)
PT = "Pt, from 0 to 1, says how fast the EEG changes from sample to sample. Slow waves lower it."
PS = "Ps, from 0 to 1, says how independent the channels are. Synchrony lowers it."


def local_start(recording: Recording) -> datetime | None:
    """A file states the time on its lab's clock; a stored session states an instant."""
    return recording.session.started_at.astimezone() if recording.session else recording.started_at


def sites_of(analysis: Analysis) -> tuple[str, ...]:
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
