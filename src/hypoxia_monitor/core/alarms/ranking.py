"""Which alarm comes first, and who needs oxygen first. Clients sort by these numbers."""

from hypoxia_monitor.core.alarms.kinds import OF_THE_EEG, OF_VITAL_SIGNS, Kind, Priority

# The alarms that oxygen answers. A faint or a change in the EEG leaves the least time.
_DANGERS = {
    **dict.fromkeys((Kind.FAINTED, *OF_THE_EEG), 3),
    **dict.fromkeys(OF_VITAL_SIGNS, 2),
    Kind.EXPOSURE_TIME: 1,
}
_PRIORITIES = {Priority.HIGH: 3, Priority.MEDIUM: 2, Priority.LOW: 1}
_KINDS = {kind: place for place, kind in enumerate(reversed(Kind))}


def danger_of(kind: Kind, is_over: bool) -> int:
    """The higher, the sooner the person needs oxygen; 0 if oxygen does not answer the alarm.

    Any danger that lasts comes before one that is over.
    """
    if kind not in _DANGERS:
        return 0
    return _DANGERS[kind] + (0 if is_over else 10)


def urgency_of(kind: Kind, priority: Priority, is_over: bool) -> int:
    """The higher comes first.

    Priority decides. Within one, a danger to the person comes before a fault, an alarm whose
    condition lasts before one that is over, and then the kinds come in the order of `Kind`.
    """
    group = 4 * _PRIORITIES[priority] + 2 * (kind in _DANGERS) + (not is_over)
    return group * len(Kind) + _KINDS[kind]
