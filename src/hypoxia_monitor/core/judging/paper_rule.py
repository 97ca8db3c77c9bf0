"""The rule of Rozhkov et al. (2019): any valid epoch below the threshold alarms."""

from hypoxia_monitor.core.judging.quality import Signal
from hypoxia_monitor.core.results import Epoch
from hypoxia_monitor.core.settings import EPOCH_S


class PaperRule:
    def __init__(self) -> None:
        self._epoch: Epoch | None = None

    def alarm_pt(
        self, time_s: float, signal: Signal, epochs: list[Epoch], threshold: float
    ) -> float | None:
        """The last epoch's Pt, until the next is due. Call it once for each second."""
        epoch = self._epoch = epochs[-1] if epochs else self._epoch
        if not (epoch and epoch.valid and epoch.pt) or time_s >= epoch.start_s + 2 * EPOCH_S:
            return None
        # Noise lifts Pt, so an epoch with a second that is not clear cannot show health.
        if signal is not Signal.CLEAR and epoch.pt >= threshold:
            self._epoch = None
            return None
        return epoch.pt
