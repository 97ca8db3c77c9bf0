"""All that is kept of a session beside its events: enough to go on after a crash."""

import secrets
from datetime import datetime
from typing import Any, Self

from pydantic import AwareDatetime

from hypoxia_monitor.core.judging.vital_signs import SIGNS
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.settings import DEFAULT_LIMITS, Limits, PipelineSettings
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import SessionHeader
from hypoxia_monitor.monitor.lsl.selection import Amplifier
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.models.plans import NamedLimits, SessionPlan
from hypoxia_monitor.monitor.models.views import EarlierBaseline, SessionView
from hypoxia_monitor.version import VERSION


class SessionRecord(Model):
    plan: SessionPlan
    """The settings at the start, without the subject. The log has each later change."""
    asked: SessionPlan | None = None
    """What `serve` last asked for on resuming it."""
    view: SessionView
    saved_at: AwareDatetime
    time_s: float | None = None
    """Session time when it was saved; null before the first sample."""
    speed: float = 1.0
    amplifier: Amplifier | None = None
    oximeter: Amplifier | None = None
    pulse_meter: Amplifier | None = None
    """Where the pulse comes from another stream than SpO2."""
    pipeline: dict[str, Any] | None = None
    is_played: bool = False
    """Its signal comes from inside the service, and so ends with it."""
    unrecorded_s: float = 0.0
    """For how long a failing disk had taken none of the EEG."""

    @classmethod
    def begin(
        cls,
        plan: SessionPlan,
        chair: int,
        origin: Origin,
        earlier: tuple[EarlierBaseline, ...],
        now: datetime,
    ) -> Self:
        """origin: of a signal that the service plays. A stream tells its own when it connects."""
        limits, is_played = plan.limits.over(DEFAULT_LIMITS), origin is not Origin.LIVE
        asked_for = [] if is_played else plan.limits.signs
        plan = plan.model_copy(update={"limits": NamedLimits.model_validate(limits)})
        view = SessionView(
            **{name: value for name, value in plan if name not in ("threshold", "chair", "limits")},
            limits=limits,
            unmeasured=tuple(name for name in SIGNS if name not in asked_for),
            chair=chair,
            id=f"{now.astimezone():%Y%m%d-%H%M%S}-{secrets.token_hex(3)}",
            started_at=now,
            version=VERSION,
            origin=origin,
            calibration=Pipeline(_first_settings(plan)).calibration,
            earlier_baselines=earlier,
        )
        plan = plan.model_copy(update={"subject": None})
        return cls(plan=plan, view=view, saved_at=now, is_played=is_played)

    def settings(self) -> PipelineSettings:
        """Those at the start. The pipeline's memory has what was changed since."""
        return _first_settings(self.plan)

    def header(self) -> SessionHeader:
        view, settings = self.view, self.settings()
        about = (view.id, view.subject or "", view.stream, view.started_at, view.version)
        return SessionHeader(*about, settings, self.plan.limits.over(Limits()))

    def resume_s(self, now: datetime) -> float | None:
        """The session's time now, counting the time for which the monitor was off."""
        off_s = max((now - self.saved_at).total_seconds(), 0.0)
        return None if self.time_s is None else self.time_s + off_s * self.speed


def _first_settings(plan: SessionPlan) -> PipelineSettings:
    return PipelineSettings(channels=plan.channels, threshold=plan.threshold, rule=plan.rule)
