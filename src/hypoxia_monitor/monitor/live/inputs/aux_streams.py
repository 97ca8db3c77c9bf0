"""Where a session's markers, vital signs and other signals come from."""

from collections.abc import Callable
from functools import partial

from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.live.inputs.aux_stream import AuxStream, Feed, joined
from hypoxia_monitor.monitor.live.inputs.marker_feed import MarkerFeed, OnMarker
from hypoxia_monitor.monitor.live.inputs.signal_streams import SignalStreams
from hypoxia_monitor.monitor.live.inputs.vitals_feed import Wanted
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.live.vitals import Vitals
from hypoxia_monitor.monitor.lsl.discovery import Discovery
from hypoxia_monitor.monitor.lsl.inlet import Inlet
from hypoxia_monitor.monitor.lsl.outlet import MARKERS_SUFFIX, VITALS_SUFFIX
from hypoxia_monitor.monitor.lsl.selection import NoChoiceError, Selector
from hypoxia_monitor.monitor.models.log import Topic
from hypoxia_monitor.monitor.models.views import Connection, Link, SessionView

_WORST_FIRST = [Link.REPLACED, Link.REFUSED, Link.SEARCHING, Link.CONNECTED]


def vitals_streams(view: SessionView) -> dict[str, str]:
    """Their names, or "" where none is needed, by the record's field that stores the sender."""
    spo2, pulse = (s.stream if s else _usual(view) for s in (view.spo2_source, view.pulse_source))
    return {
        "oximeter": "" if spo2 == view.stream else spo2,
        "pulse_meter": "" if pulse in (view.stream, spo2) else pulse,
    }


class AuxStreams:
    """meters: a selector for each of `vitals_streams`.

    on_markers_back: is told when the marker stream connects, except for the first time.
    """

    def __init__(
        self,
        meters: dict[str, Selector],
        status: Status,
        vitals: Vitals,
        signals: SignalStreams,
        on_marker: OnMarker,
        on_markers_back: Callable[[], None],
        discovery: Discovery,
    ) -> None:
        self._status, self._vitals, self._on_marker = status, vitals, on_marker
        self._signals = signals
        self._on_markers_back, self._has_had_markers = on_markers_back, False
        markers = Selector(self._marker_stream(), takes_any_sender=True)
        self._markers = AuxStream(markers, discovery, self._open_markers, self._log)
        self._meters = {
            field: AuxStream(
                meter, discovery, partial(self._open_vitals, meter), self._on_meter, _check_numbers
            )
            for field, meter in meters.items()
        }
        self.streams = [self._markers, *self._meters.values()]

    def follow_view(self) -> None:
        """Turn to the streams that the session's view names now."""
        self._markers.turn_to(self._marker_stream())
        view, meters = self._status.view, vitals_streams(self._status.view)
        for field, name in meters.items():
            self._meters[field].turn_to(name)
        recorded = (view.stream, *meters.values())
        self._signals.attach([name for name in view.signal_streams if name not in recorded])

    def beside_eeg(self, inlet: Inlet) -> Feed:
        wanted = partial(self._wanted, self._status.view.stream)
        return joined(
            self._vitals.open_feed(inlet, wanted, beside_eeg=True),
            self._marker_feed(inlet, is_eeg=True),
            self._signals.beside_eeg(inlet),
        )

    def _marker_stream(self) -> str:
        return self._status.view.marker_stream or self._status.view.stream + MARKERS_SUFFIX

    def _wanted(self, stream: str) -> Wanted:
        view = self._status.view
        usual = [] if view.serial_oximeter else [view.stream, _usual(view)]
        return {
            name: source
            for name, source in {"spo2": view.spo2_source, "pulse": view.pulse_source}.items()
            if stream in ([source.stream] if source else usual)
        }

    def _open_vitals(self, selector: Selector, inlet: Inlet) -> Feed:
        wanted = partial(self._wanted, selector.wanted)
        readings = self._vitals.open_feed(inlet, wanted, beside_eeg=False)
        return joined(readings, self._signals.beside_vitals(inlet))

    def _open_markers(self, inlet: Inlet) -> Feed:
        if self._has_had_markers:
            self._on_markers_back()
        self._has_had_markers = True
        return self._marker_feed(inlet, is_eeg=False)

    def _marker_feed(self, inlet: Inlet, *, is_eeg: bool) -> Feed:
        log = partial(self._status.log, Topic.CONNECTION)
        return MarkerFeed(inlet, self._on_marker, log, is_eeg=is_eeg)

    def _log(self, connection: Connection) -> None:
        if connection.state is not Link.SEARCHING:
            words = connection.detail or Message(
                "connected_to", "Connected to {sender}", sender=connection.sender
            )
            self._status.log(Topic.CONNECTION, words)

    def _on_meter(self, connection: Connection) -> None:
        wanted = [m.connection for m in self._meters.values() if m.connector.selector.wanted]
        worst = min(wanted, key=lambda each: _WORST_FIRST.index(each.state), default=Connection())
        self._status.update(vitals_connection=worst)
        self._log(connection)


def _check_numbers(inlet: Inlet) -> None:
    if inlet.found.is_text:
        words = Message(
            "vitals_are_text",
            "{stream} sends text, not numbers. Choose another for SpO2 and pulse.",
            stream=inlet.found,
        )
        raise NoChoiceError(Link.REFUSED, words)


def _usual(view: SessionView) -> str:
    return view.vitals_stream or view.stream + VITALS_SUFFIX
