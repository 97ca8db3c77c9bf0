"""What the commands that send share: their options, and streaming from a terminal."""

import math
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from typing import TYPE_CHECKING, Annotated

import typer

from hypoxia_monitor.cli.console import progress, say
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.monitor.oximeters.protocols import OximeterProtocol
from hypoxia_monitor.simulator.faults import Fault, FaultKind

if TYPE_CHECKING:
    from hypoxia_monitor.files.origin import Origin
    from hypoxia_monitor.files.recording import Recording

_DRILLS = "Drills"

Name = Annotated[str, typer.Option("--name", help="Name of the LSL stream.")]
Speed = Annotated[float, typer.Option("--speed", help="Seconds of signal sent each second.")]
NoWait = Annotated[
    bool, typer.Option("--no-wait", help="Start at once, as an amplifier does, with no listener.")
]
Inject = Annotated[
    list[str] | None,
    typer.Option(
        "--inject",
        metavar="FAULT",
        help="An artefact or a stream fault, such as muscle@120+30 (from 120 s, for 30 s), "
        f"dead:T3@60 or noisy:O1,O2=150. Can be repeated. Kinds: {', '.join(FaultKind)}.",
        rich_help_panel=_DRILLS,
    ),
]
Quirk = Annotated[
    list[str] | None,
    typer.Option(
        "--quirk",
        metavar="QUIRK",
        help="Behave like another amplifier. Can be repeated: labels=none (or modern, edf, dotted, "
        "ears, bipolar, duplicate), shuffled, extra, without=T3,T4, unit=mV, says=V (or none), "
        "counts, offset=20000, rate=500.",
        rich_help_panel=_DRILLS,
    ),
]
Oximeter = Annotated[
    OximeterProtocol | None,
    typer.Option(
        "--oximeter",
        help="Play SpO2 and pulse in this protocol on a serial port, and not over LSL.",
        rich_help_panel=_DRILLS,
    ),
]
OximeterPort = Annotated[
    str | None,
    typer.Option(
        "--oximeter-port",
        metavar="PORT",
        help="One end of a null-modem link, to play on.",
        show_default="a virtual port",
        rich_help_panel=_DRILLS,
    ),
]


def drilled(
    recording: "Recording", inject: list[str] | None, quirk: list[str] | None
) -> tuple["Recording", list[Fault]]:
    """The recording with its artefacts and quirks, and the faults that are left for the stream."""
    from hypoxia_monitor.simulator.artefacts import with_artefacts
    from hypoxia_monitor.simulator.quirks import Quirks, with_quirks

    faults = [Fault.parse(text) for text in inject or ()]
    for fault in faults:
        if fault.start_s >= recording.duration_s:
            raise InputError(
                f"'{fault.kind}' would start at {fault.start_s:g} s, but the recording ends at "
                f"{recording.duration_s:g} s. Give an earlier time."
            )
    # Artefacts come first, since they find their sites by labels that a quirk may take away.
    changed = with_quirks(with_artefacts(recording, faults), Quirks.parse(quirk or ()))
    return changed, [fault for fault in faults if not fault.is_artefact]


def stream(
    recording: "Recording",
    name: str,
    origin: "Origin",
    *,
    speed: float,
    faults: Sequence[Fault],
    no_wait: bool,
    lab_network: bool,
    oximeter: OximeterProtocol | None = None,
    oximeter_port: str | None = None,
) -> None:
    from hypoxia_monitor.monitor.lsl.network import load_lsl
    from hypoxia_monitor.simulator.sender import check_stream, send
    from hypoxia_monitor.simulator.serial_oximeter import played_oximeter

    check_stream(name, speed)
    if oximeter_port and not oximeter:
        raise InputError("--oximeter-port needs a protocol to play. Add --oximeter.")
    load_lsl(lab_network)
    with (
        stop_on_signals() as stop,
        _sending_bar(recording.duration_s) as on_progress,
        played_oximeter(oximeter, oximeter_port) if oximeter else nullcontext() as played,
    ):
        say(f'{_describe(recording)} as the LSL stream "{name}". Ctrl-C stops it.')
        if played:
            say(f"The oximeter speaks {oximeter} on {played.port}")
        if not no_wait:
            say(f'Waiting for a listener, such as: hypoxia-monitor serve --stream "{name}"')
        send(
            recording,
            name,
            origin=origin,
            speed=speed,
            stop=stop,
            faults=faults,
            wait_for_listener=not no_wait,
            on_progress=on_progress,
            on_vitals=played.show if played else None,
        )
    say("Stopped." if stop.is_set() else "Reached the end of the recording.")


def _describe(recording: "Recording") -> str:
    source, duration_s = recording.source, recording.duration_s
    length = f"{duration_s:.0f} s" if math.isfinite(duration_s) else "no end"
    return f"{recording.name} ({len(source.ch_names)} channels, {source.sfreq:g} Hz, {length})"


@contextmanager
def _sending_bar(duration_s: float) -> Iterator[Callable[[float], None]]:
    """A progress bar that appears with the first sample."""
    with ExitStack() as stack:
        advance: Callable[[float], None] | None = None

        def on_progress(sent_s: float) -> None:
            nonlocal advance
            if advance is None:
                say("Sending.")
                total = duration_s if math.isfinite(duration_s) else None
                advance = stack.enter_context(progress("Sending", total))
            advance(sent_s)

        yield on_progress


@contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """Ctrl-C, or a service manager's request, ends the stream in good order."""
    stop = threading.Event()

    def handle(*_: object) -> None:
        # The interrupted thread may hold the event's lock, so another one has to set it.
        threading.Thread(target=stop.set).start()

    # Only the main thread can take signals.
    is_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    previous = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
