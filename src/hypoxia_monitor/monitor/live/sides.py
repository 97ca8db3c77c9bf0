"""Where a session's markers and vital signs come from: streams of their own, and the EEG's."""

from functools import partial

from hypoxia_monitor.core.signal.channels import ChannelKind, channels_of
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.marker_feed import OnMarker, TriggerFeed, take_markers
from hypoxia_monitor.monitor.live.side_streams import Feed, SideStream
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.live.vitals_feed import Wanted
from hypoxia_monitor.monitor.live.vitals_watch import Vitals
from hypoxia_monitor.monitor.lsl.inlet import Inlet
from hypoxia_monitor.monitor.lsl.outlet import MARKERS_SUFFIX, VITALS_SUFFIX
from hypoxia_monitor.monitor.lsl.selection import NoChoiceError, Selector
from hypoxia_monitor.monitor.views import Connection, Link, SessionView, Topic

_WORST_FIRST = [Link.REPLACED, Link.REFUSED, Link.SEARCHING, Link.CONNECTED]


def vitals_streams(view: SessionView) -> dict[str, str]:
    """Those to connect to, by the record's field for their sender. "" where none is needed."""
    spo2, pulse = (s.stream if s else _usual(view) for s in (view.spo2_source, view.pulse_source))
    return {
        "oximeter": "" if spo2 == view.stream else spo2,
        "pulse_meter": "" if pulse in (view.stream, spo2) else pulse,
    }


class Sides:
    """selectors: one for each of `vitals_streams`."""

    def __init__(
        self,
        selectors: dict[str, Selector],
        status: Status,
        vitals: Vitals,
        on_marker: OnMarker,
        context: Context,
    ) -> None:
        self._status, self._vitals, self._on_marker = status, vitals, on_marker
        self._of_vitals = [
            SideStream(
                partial(self._vitals_stream, field),
                selector,
                partial(self._open_vitals, selector),
                self._on_oximeter,
                context,
                gathers=True,
            )
            for field, selector in selectors.items()
        ]
        markers = Selector(self._marker_stream(), trusting=True)
        self.streams = [
            SideStream(self._marker_stream, markers, self._open_markers, self._log, context),
            *self._of_vitals,
        ]

    def beside_eeg(self, inlet: Inlet) -> list[Feed]:
        wanted = partial(self._wanted, self._status.view.stream)
        return [
            self._vitals.open_feed(inlet, wanted, beside_eeg=True),
            self._triggers(inlet, channels_of(inlet.source, ChannelKind.TRIGGER)),
        ]

    def _marker_stream(self) -> str:
        return self._status.view.marker_stream or self._status.view.stream + MARKERS_SUFFIX

    def _vitals_stream(self, field: str) -> str:
        return vitals_streams(self._status.view)[field]

    def _wanted(self, stream: str) -> Wanted:
        view = self._status.view
        return {
            name: source
            for name, source in {"spo2": view.spo2_source, "pulse": view.pulse_source}.items()
            if stream in ([source.stream] if source else [view.stream, _usual(view)])
        }

    def _open_vitals(self, selector: Selector, inlet: Inlet) -> Feed:
        if inlet.found.is_text:
            words = f"{inlet.found} sends text, not numbers. Choose another for SpO2 and pulse."
            raise NoChoiceError(Link.REFUSED, words)
        wanted = partial(self._wanted, selector.wanted)
        return self._vitals.open_feed(inlet, wanted, beside_eeg=False)

    def _open_markers(self, inlet: Inlet) -> Feed:
        if not inlet.found.is_signal:
            return partial(take_markers, inlet.found.name, self._on_marker)
        labelled = channels_of(inlet.source, ChannelKind.TRIGGER)
        return self._triggers(inlet, labelled or list(range(inlet.found.n_channels)))

    def _triggers(self, inlet: Inlet, channels: list[int]) -> Feed:
        log = partial(self._status.log, Topic.CONNECTION)
        return TriggerFeed(inlet.found.name, inlet.source, channels, self._on_marker, log)

    def _log(self, connection: Connection) -> None:
        if connection.state is not Link.SEARCHING:
            words = connection.detail or f"Connected to {connection.sender}"
            self._status.log(Topic.CONNECTION, words)

    def _on_oximeter(self, connection: Connection) -> None:
        wanted = [side.connection for side in self._of_vitals if side.selector.wanted]
        worst = min(wanted, key=lambda each: _WORST_FIRST.index(each.state), default=Connection())
        self._status.update(vitals_connection=worst)
        self._log(connection)


def _usual(view: SessionView) -> str:
    return view.vitals_stream or view.stream + VITALS_SUFFIX
