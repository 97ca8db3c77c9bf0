"""Sessions that the service feeds itself: replays, drills and the demo."""

import logging
import secrets
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial

from hypoxia_monitor.core.errors import ConflictError, InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.lsl.private import PrivateOutlet
from hypoxia_monitor.monitor.models.plans import NamedLimits, SessionPlan
from hypoxia_monitor.monitor.service import Monitor
from hypoxia_monitor.monitor.storage.record import SessionRecord

logger = logging.getLogger(__name__)

_WATCH_S = 0.2


class Players:
    """The sender stops when its session ends, and the session ends when its sender does."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._closing = threading.Event()
        self._threads: list[threading.Thread] = []

    def play(
        self,
        recording: Recording,
        plan: SessionPlan,
        origin: Origin,
        speed: float,
        who: str,
        faults: Sequence[str] = (),
        held: ExitStack | None = None,
    ) -> Session:
        """held: what the recording needs while it plays. It is taken over, and closed after."""
        from hypoxia_monitor.simulator.sender import send

        session = self._monitor.roster.start(plan, who, origin)
        outlet = partial(PrivateOutlet, self._monitor.discovery)
        sending = partial(
            send,
            recording,
            plan.stream,
            origin=origin,
            speed=speed,
            faults=faults,
            open_outlet=outlet,
        )
        arguments = (session, sending, held.pop_all() if held else ExitStack())
        thread = threading.Thread(target=self._play, args=arguments, daemon=True)
        self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
        thread.start()
        return session

    def replay(self, record: SessionRecord, speed: float, who: str) -> Session:
        from hypoxia_monitor.files.opening import open_recording

        view = record.view
        recording = open_recording(self._monitor.archive.folder.recording(view.id))
        stream = f"replay-{view.id}-{secrets.token_hex(2)}"
        sides = dict.fromkeys(("marker_stream", "vitals_stream", "spo2_source", "pulse_source"))
        own = sides | {"stream": stream, "serial_oximeter": None, "signal_streams": ()}
        limits = NamedLimits.model_validate(view.limits)
        plan = record.plan.model_copy(update=own | {"channels": view.channels, "limits": limits})
        return self.play(recording, plan, Origin.REPLAYED, speed, who)

    def close(self) -> None:
        self._closing.set()
        for thread in self._threads:
            thread.join()

    def _play(self, session: Session, sending: Callable[..., None], held: ExitStack) -> None:
        stop = threading.Event()
        sender = threading.Thread(target=_send, args=(session, sending, stop), daemon=True)
        with held:
            sender.start()
            while sender.is_alive() and not session.view.ended_at and not self._closing.is_set():
                sender.join(_WATCH_S)
            with suppress(ConflictError):  # an operator has ended it
                words = Message(
                    "ended_with_signal",
                    "Ended with its {origin} signal",
                    origin=session.view.origin,
                )
                self._monitor.roster.end(session, None, words)
            stop.set()
            sender.join()


def _send(session: Session, sending: Callable[..., None], stop: threading.Event) -> None:
    try:
        sending(stop=stop)
    except (InputError, OSError) as error:
        logger.error("[%s] %s", session.view.stream, error)
