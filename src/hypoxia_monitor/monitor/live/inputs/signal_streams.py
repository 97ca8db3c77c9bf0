"""A session's other signals. They are recorded and shown, and never raise or delay an alarm."""

from collections.abc import Sequence
from functools import partial

from hypoxia_monitor.core.signal.readings import MOST_READINGS_PER_S
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.signals import SignalStream
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.inputs.aux_stream import AuxStream, Feed, joined
from hypoxia_monitor.monitor.live.inputs.signal_feed import SignalFeed
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.live.trends import Trends
from hypoxia_monitor.monitor.lsl.inlet import Inlet
from hypoxia_monitor.monitor.lsl.selection import NoChoiceError, Selector
from hypoxia_monitor.monitor.models.log import Topic
from hypoxia_monitor.monitor.models.views import Connection, Link
from hypoxia_monitor.monitor.storage.recorder import Recorder
from hypoxia_monitor.monitor.task import Failures

_PULL_EVERY_S = 0.4
_MOST_VALUES_PER_S = 100_000


class SignalStreams:
    """Several chairs may attach one stream, such as that of the chamber's gas."""

    def __init__(
        self,
        status: Status,
        trends: Trends,
        recorder: Recorder,
        time: SessionTime,
        context: Context,
    ) -> None:
        self._status, self._trends, self._recorder = status, trends, recorder
        self._time, self._context = time, context
        # Unlike the session's own, these failures do not become an alarm.
        self._failures = Failures(f"A signal of session {status.view.id}", context.clock)
        self._attached: dict[str, AuxStream] = {}
        self._pulled_at = 0.0

    def attach(self, wanted: Sequence[str]) -> None:
        """From now on, the streams of these names and no others."""
        for name in self._attached.keys() - wanted:
            self._attached.pop(name).connector.close()
        for name in wanted:
            if name not in self._attached:
                selector, discovery = Selector(name, takes_any_sender=True), self._context.discovery
                on_change = partial(self._on_change, name)
                self._attached[name] = AuxStream(selector, discovery, self._open, on_change, _check)
                discovery.request()
        self._show_connections()

    def step(self, now: float) -> None:
        if now - self._pulled_at >= _PULL_EVERY_S:
            self._pull(now)

    def close(self) -> None:
        self._pull(self._context.clock())
        for stream in self._attached.values():
            stream.connector.close()

    def beside_eeg(self, inlet: Inlet) -> Feed:
        """The EEG's stream is recorded whole as it is, so its slow channels need only be shown."""
        return self._contained(self._trends.open_feed(_described(inlet, has_vitals=True)))

    def beside_vitals(self, inlet: Inlet) -> Feed:
        """A stream that brings more than the readings of SpO2 and pulse is recorded whole."""
        has_more = bool(_described(inlet, has_vitals=True).channels) and inlet.found.n_channels > 1
        if has_more or inlet.source.sfreq > MOST_READINGS_PER_S:
            return self._contained(self._open(inlet, has_vitals=True))
        return lambda *_: None

    def _pull(self, now: float) -> None:
        self._pulled_at = now
        for stream in self._attached.values():
            if not self._failures.attempt(stream.step, now):
                stream.connector.disconnect()

    def _contained(self, feed: Feed) -> Feed:
        return partial(self._failures.attempt, feed)

    def _open(self, inlet: Inlet, has_vitals: bool = False) -> Feed:
        stream = _described(inlet, has_vitals)
        record = SignalFeed(stream, inlet, self._recorder, self._time, self._context.clock)
        return joined(record, self._trends.open_feed(stream))

    def _on_change(self, name: str, connection: Connection) -> None:
        self._show_connections()
        if connection.state is Link.CONNECTED:
            words = Message("signal_recorded", "Recording {sender}", sender=connection.sender)
        else:
            words = Message(
                "other_signal_lost", "'{stream}' is lost, and not recorded.", stream=name
            )
        self._status.log(Topic.CONNECTION, connection.detail or words)

    def _show_connections(self) -> None:
        connections = {name: stream.connection for name, stream in self._attached.items()}
        self._status.update(signal_connections=connections)


def _described(inlet: Inlet, has_vitals: bool) -> SignalStream:
    return SignalStream(inlet.found.name, inlet.found.content_type, inlet.source, has_vitals)


def _check(inlet: Inlet) -> None:
    found = inlet.found
    if found.is_text:
        words = Message(
            "signal_is_text",
            "{stream} sends text, not numbers. Choose it as the marker stream instead.",
            stream=found,
        )
        raise NoChoiceError(Link.REFUSED, words)
    if found.sfreq * found.n_channels > _MOST_VALUES_PER_S:
        words = Message(
            "signal_too_fast",
            "{stream} sends over {most} values a second, which could delay an alarm. Lower its "
            "rate, or record it with another program.",
            stream=found,
            most=_MOST_VALUES_PER_S,
        )
        raise NoChoiceError(Link.REFUSED, words)
