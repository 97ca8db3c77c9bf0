"""The check before the gas, as clients see it."""

from enum import StrEnum

from hypoxia_monitor.monitor.models.codes import Codes, Worded
from hypoxia_monitor.monitor.models.fields import Model


class CheckItem(StrEnum):
    EEG = "eeg"
    THRESHOLD = "threshold"
    ELECTRODES = "electrodes"
    OXIMETER = "oximeter"
    LIMITS = "limits"
    RECORDING = "recording"
    SOUND = "sound"
    SIGNALS = "signals"
    ALARMS = "alarms"


class Finding(Worded):
    codes = Codes("text")

    item: CheckItem
    is_amiss: bool
    text: str


class Check(Model):
    session: str
    chair: int
    findings: tuple[Finding, ...]
    """Those on other signals and on alarms are left out where there are none."""

    @property
    def amiss(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_amiss]
