"""The LSL outlets of one sender: its EEG, markers and vital signs."""

import math
import time
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.lsl.outlet import MARKERS_SUFFIX, VITALS, VITALS_SUFFIX
from hypoxia_monitor.simulator.faults import FaultKind
from hypoxia_monitor.simulator.schedule import Action, Chunk, Event, Switch

_MARKERS = Source(0.0, ("Marker",), ("",))
# liblsl drops what it has not yet written when an outlet closes.
_FLUSH_S = 0.15


class Outlets:
    """Holds the only references to its outlets, since pylsl closes one when it is deleted."""

    def __init__(
        self,
        name: str,
        origin: Origin,
        speed: float,
        kinds: Collection[FaultKind],
        open_outlet: Callable[..., Any],
        on_vitals: Callable[[VitalSigns], None] | None,
    ) -> None:
        self._open_outlet, self._on_vitals = open_outlet, on_vitals
        self._name, self._origin, self._speed = name, origin, speed
        own_id = f"hypoxia-monitor:{name}"
        self._eeg_id = "" if FaultKind.RESTART_NO_ID in kinds else own_id
        self._markers_id = own_id if FaultKind.SHARED_ID in kinds else own_id + MARKERS_SUFFIX
        self._vitals_id = own_id + VITALS_SUFFIX
        self._source = _MARKERS
        self._format = "float32"
        self._eeg: Any = None
        self._duplicate: Any = None
        self._markers: Any = None
        self._vitals: Any = None

    def open(self, first: Chunk, *, markers: bool, vitals: bool) -> None:
        """The EEG comes last, so that whoever finds it can find the others."""
        if markers:
            self._markers = self._open(
                MARKERS_SUFFIX, "Markers", _MARKERS, self._markers_id, "string"
            )
        if vitals and not self._on_vitals:
            self._vitals = self._open(VITALS_SUFFIX, "Vitals", VITALS, self._vitals_id, "float32")
        self._source, self._format = first.source, _channel_format(first)
        self._eeg = self._open_eeg()

    def close(self) -> None:
        self._eeg = self._duplicate = self._markers = self._vitals = None

    def eeg_is_heard(self) -> bool:
        return bool(self._eeg.have_consumers())

    def notes_are_heard(self) -> bool:
        return all(o.have_consumers() for o in (self._markers, self._vitals) if o is not None)

    def perform(self, event: Event, zero: float) -> None:
        """zero: the LSL clock's reading at the recording's first sample."""
        match event:
            case Chunk():
                self._push(event, zero)
            case Marker():
                self._markers.push_sample([event.text], zero + event.time_s)
            case VitalSigns() if self._on_vitals:
                self._on_vitals(event)
            case VitalSigns():
                values = [math.nan if v is None else v for v in (event.spo2, event.pulse)]
                self._vitals.push_sample(values, zero + event.time_s)
            case Switch():
                self._switch(event.action)

    def _push(self, chunk: Chunk, zero: float) -> None:
        if chunk.source != self._source:
            self._source, self._format = chunk.source, _channel_format(chunk)
            self._switch(Action.CLOSE)
            self._switch(Action.REOPEN)
        samples, stamps = np.ascontiguousarray(chunk.samples.T), (zero + chunk.stamps).tolist()
        if self._eeg is not None:
            self._eeg.push_chunk(samples, stamps)
        if self._duplicate is not None and self._duplicate.channel_count == samples.shape[1]:
            # Upside down, so that a test can tell which of the two a listener took.
            self._duplicate.push_chunk(-samples, stamps)

    def _switch(self, action: Action) -> None:
        match action:
            case Action.CLOSE:
                time.sleep(_FLUSH_S)
                self._eeg = None
            case Action.REOPEN:
                self._eeg = self._eeg or self._open_eeg()
            case Action.OPEN_DUPLICATE:
                self._duplicate = self._duplicate or self._open_eeg("-duplicate")
            case Action.CLOSE_DUPLICATE:
                self._duplicate = None

    def _open_eeg(self, id_suffix: str = "") -> Any:
        source_id = self._eeg_id and self._eeg_id + id_suffix
        return self._open("", "EEG", self._source, source_id, self._format)

    def _open(
        self, suffix: str, content_type: str, source: Source, source_id: str, channel_format: str
    ) -> Any:
        return self._open_outlet(
            self._name + suffix,
            content_type,
            source,
            source_id=source_id,
            channel_format=channel_format,
            origin=self._origin,
            speed=self._speed,
        )


def _channel_format(chunk: Chunk) -> str:
    return "float32" if chunk.samples.dtype == np.float32 else "double64"
