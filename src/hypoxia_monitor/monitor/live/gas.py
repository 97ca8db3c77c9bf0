"""Whether gas is permitted: in exposure, until it is withheld. Only an operator undoes that."""

from collections.abc import Mapping
from enum import Enum, auto

from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.models.views import EndReason, GasStop, SessionView

EEG_UNWATCHED = frozenset({Kind.NO_DATA, Kind.POOR_SIGNAL, Kind.WRONG_RATE, Kind.NARROW_BAND})
_UNWATCHED = EEG_UNWATCHED | {Kind.NO_VITALS}

_PERMITTED = Message("gas_permitted", "Gas is permitted")
_EXPOSURE_OVER = Message("gas_exposure_over", "The permission for gas has ended")
_STOPS = {
    GasStop.OPERATOR: Message("gas_stopped", "Gas is not permitted: an operator withheld it"),
    GasStop.OXYGEN: Message("gas_oxygen", "Gas is not permitted: oxygen was given"),
    GasStop.RESTART: Message("gas_restart", "Gas is not permitted: the monitor was restarted"),
    GasStop.CORRECTION: Message("gas_correction", "Gas is not permitted: a phase was corrected"),
}


class SetBy(Enum):
    """Who changes the phase. Only an operator has seen the check before the gas."""

    OPERATOR = auto()
    REQUEST = auto()
    MARKER = auto()


def obstacle(view: SessionView) -> Kind | None:
    """The most urgent alarm under which there may be no gas."""
    forbidding = (
        a.kind for a in view.alarms if a.priority is Priority.HIGH or a.kind in _UNWATCHED
    )
    return next(forbidding, None)


def settled(before: SessionView, changes: Mapping[str, object]) -> SessionView:
    """The changed view, with both of its fields on the gas brought up to date."""
    view = before.model_copy(update=changes)
    is_exposed = view.phase is Phase.EXPOSURE and not view.ended_at
    withheld = view.gas_withheld or (obstacle(view) if is_exposed else _high_alarm(view))
    if view.end_reason not in (before.end_reason, None, EndReason.PLANNED):
        withheld = withheld or GasStop.OPERATOR
    fields = {"gas_withheld": withheld, "gas_permitted": is_exposed and not withheld}
    return view.model_copy(update=fields)


def words(view: SessionView) -> str:
    if isinstance(cause := view.gas_withheld, Kind):
        return Message("gas_alarm", "Gas is not permitted: {kind}", kind=cause.value)
    return _STOPS[cause] if cause else _PERMITTED if view.gas_permitted else _EXPOSURE_OVER


def _high_alarm(view: SessionView) -> Kind | None:
    """Outside an exposure, a fault or a test that is over by its start withholds nothing."""
    high = (alarm.kind for alarm in view.alarms if alarm.priority is Priority.HIGH)
    return next((kind for kind in high if kind is not Kind.TEST), None)
