"""Sessions that the service feeds itself: replays, drills and the demo."""

import logging
import secrets
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial

from hypoxia_monitor.core.errors import ConflictError, InputError
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.monitor.live.script import Script
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.lsl.private import PrivateOutlet
from hypoxia_monitor.monitor.models.plans import NamedLimits, SessionPlan
from hypoxia_monitor.monitor.models.views import SessionView
from hypoxia_monitor.monitor.roster import ended_with_signal
from hypoxia_monitor.monitor.service import Monitor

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
        speed: float,
        who: str,
        faults: Sequence[str] = (),
        held: ExitStack | None = None,
    ) -> Session:
        """held: what the recording needs while it plays. It is taken over, and closed after."""
        from hypoxia_monitor.simulator.sender import send

        origin = recording.origin.when_played
        session = self._monitor.roster.start(plan, who, origin)
        finish = self._monitor.act(_prepare, session, recording)
        eeg_alone = replace(recording, markers=[], vitals=[], controls=[])
        sending = partial(
            send,
            eeg_alone if recording.session else recording,
            plan.stream,
            origin=origin,
            speed=speed,
            faults=faults,
            open_outlet=partial(PrivateOutlet, self._monitor.discovery, notes=recording.notes),
        )
        arguments = (session, sending, finish, held.pop_all() if held else ExitStack())
        thread = threading.Thread(target=self._play, args=arguments, daemon=True)
        self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
        thread.start()
        return session

    def replay(self, view: SessionView, speed: float, who: str) -> Session:
        from hypoxia_monitor.files.opening import open_recording

        recording = open_recording(self._monitor.archive.folder.recording(view.id))
        stream = f"replay-{view.id}-{secrets.token_hex(2)}"
        about = {name: getattr(view, name) for name in ("subject", "gas", "altitude_m", "protocol")}
        return self.play(recording, as_recorded(recording, stream, **about), speed, who)

    def close(self) -> None:
        self._closing.set()
        for thread in self._threads:
            thread.join()

    def _play(
        self,
        session: Session,
        sending: Callable[..., None],
        finish: Callable[[], None],
        held: ExitStack,
    ) -> None:
        stop = threading.Event()
        sender = threading.Thread(target=_send, args=(session, sending, stop), daemon=True)
        with held:
            sender.start()
            while sender.is_alive() and not session.view.ended_at and not self._closing.is_set():
                sender.join(_WATCH_S)
            with suppress(ConflictError):  # an operator has ended it
                if not sender.is_alive():
                    self._monitor.act(lambda _: finish(), session)
                self._monitor.roster.end(session, None, ended_with_signal(session.view.origin))
            stop.set()
            sender.join()


def as_recorded(recording: Recording, stream: str, **about: object) -> SessionPlan:
    """The plan with which a stored session began."""
    assert recording.session
    settings, limits = recording.session.settings, recording.session.limits
    own = {"threshold": settings.threshold, "rule": settings.rule, "channels": settings.channels}
    plan = SessionPlan(stream=stream, limits=NamedLimits.model_validate(limits))
    return plan.model_copy(update=own | about)


def _prepare(session: Session, recording: Recording) -> Callable[[], None]:
    """Returns what to do when the EEG has ended. Only a stored session has a script."""
    if not recording.session:
        session.time.end_s = recording.duration_s
        return lambda: None
    script = Script(session, recording)
    session.follow_script = script.step
    return script.finish


def _send(session: Session, sending: Callable[..., None], stop: threading.Event) -> None:
    try:
        sending(stop=stop)
    except (InputError, OSError) as error:
        logger.error("[%s] %s", session.view.stream, error)
