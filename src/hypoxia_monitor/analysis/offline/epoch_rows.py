"""Epochs as rows of a table, each with its subject, phase and vital signs."""

from bisect import bisect_right

from hypoxia_monitor.core.judging.vital_signs import SIGNS, STALE_AFTER_S, Sign
from hypoxia_monitor.core.results import Epoch
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.recording_phases import phase_spans

_OF_THE_EPOCH = ("start_s", "pt", "ps", "rsf_ms", "asf", "energy", "valid")
EPOCH_COLUMNS = (*_OF_THE_EPOCH, "subject", "phase", *SIGNS)


class EpochRows:
    """The phase and the readings are those at the epoch's middle."""

    def __init__(self, recording: Recording, epoch_s: float, subject: str | None) -> None:
        self._to_middle_s, self._subject = epoch_s / 2, subject
        self._phases = phase_spans(recording)
        self._readings: dict[Sign, list[tuple[float, float]]] = {
            sign: sorted((one.time_s, at) for one in recording.vitals if (at := getattr(one, sign)))
            for sign in SIGNS
        }

    def row(self, epoch: Epoch) -> tuple[object, ...]:
        """In the order of EPOCH_COLUMNS."""
        own = (getattr(epoch, name) for name in _OF_THE_EPOCH)
        vitals = (self._reading(sign, epoch.start_s + self._to_middle_s) for sign in SIGNS)
        return (*own, self._subject, self.phase(epoch), *vitals)

    def phase(self, epoch: Epoch) -> Phase | None:
        time_s = epoch.start_s + self._to_middle_s
        return next((s.phase for s in self._phases if s.start_s <= time_s < s.end_s), None)

    def _reading(self, sign: Sign, time_s: float) -> float | None:
        readings = self._readings[sign]
        if n_before := bisect_right(readings, time_s, key=lambda reading: reading[0]):
            read_s, value = readings[n_before - 1]
            return value if time_s - read_s <= STALE_AFTER_S else None
        return None
