"""`analyze` as Python callers get it: its result can show itself in a notebook."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from hypoxia_monitor.analysis.offline.recording_analysis import RecordingAnalysis, analyze_recording
from hypoxia_monitor.analysis.scripting.arguments import (
    choices_of,
    open_input,
)
from hypoxia_monitor.core.settings import Limits


class Analysis(RecordingAnalysis):
    """The epochs, alarms and other results of a recording, each a list in time order.

    Times are seconds since the first sample. A notebook shows it as its report's first screen.
    """

    def _repr_html_(self) -> str:
        # Imported here, so that a script that wants only numbers does not wait for the pages.
        from hypoxia_monitor.reports.session.session_report import session_overview

        return session_overview(self)


def analyze(
    data: Any,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    *,
    unit: str | None = None,
    scale: float | None = None,
    stream: str | None = None,
    phases: Mapping[str, float] | None = None,
    baseline: tuple[float, float] | None = None,
    threshold: float | None = None,
    rule: str | None = None,
    as_recorded: bool = False,
    subset: Sequence[str] | None = None,
    epoch_s: float | None = None,
    band: tuple[float, float] | None = None,
    spo2_low: float | None = None,
    pulse_low: float | None = None,
    pulse_high: float | None = None,
    pulse_drop: float | None = None,
    spectra: bool = False,
    on_progress: Callable[[float], None] | None = None,
) -> Analysis:
    """The epochs of a recording, and the alarms that a live monitor would have raised.

    data: a path, an `mne.io.Raw`, or an (n_channels, n_samples) array with `sfreq` and `ch_names`.
    phases: when each began, such as {"exposure": 900}, in place of the annotations.
    subset, epoch_s: for research. A subset, or epochs other than 4 s, turn the pre-syncope alarm
        off, and `notes` says so.
    band: (0.5, 30) gives the epochs in the 2022 paper's band. The alarm keeps its own.
    spectra: adds each minute's generalised spectrum, which takes longer than all the rest.
    on_progress: gets the share done, from 0 to 1.

    The others are the options of the `analyze` command. Times are seconds since the first sample.
    """
    recording, channels = open_input(data, sfreq, ch_names, unit, scale, stream)
    limits = Limits(spo2_low, pulse_low, pulse_high, pulse_drop)
    choices = choices_of(
        channels, limits, phases, baseline, threshold, rule, as_recorded, subset, epoch_s, band
    )
    found = analyze_recording(*choices.applied_to(recording), choices.limits, on_progress, spectra)
    return Analysis(**vars(found))
