from pathlib import Path
from typing import Annotated

import typer

from hypoxia_monitor.cli import options
from hypoxia_monitor.cli.console import err


def demo(
    port: options.Port = None,
    data_dir: Annotated[
        Path | None,
        typer.Option(help="Keep the sessions in this folder.", show_default="they are not kept"),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Do not open the dashboard.")
    ] = False,
    no_local_sound: options.NoLocalSound = False,
) -> None:
    """Show the monitor on three simulated subjects. One nears fainting after half a minute."""
    import tempfile

    from hypoxia_monitor.cli.running import announce, as_service, open_in_browser

    with as_service(), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        err.print("Starting. The first start compiles the analysis, which takes a little longer.")
        from hypoxia_monitor.api.server import open_service
        from hypoxia_monitor.api.service_settings import load_settings
        from hypoxia_monitor.monitor.models.plans import NamedLimits, SessionPlan
        from hypoxia_monitor.simulator.demo_chairs import demo_chairs

        settings = load_settings(
            port=port,
            data_dir=data_dir or Path(scratch),
            local_sound=False if no_local_sound else None,
        )
        with open_service(settings) as service:
            port_number = service.url.rpartition(":")[2]
            for chair in demo_chairs():
                # The port keeps the streams of two demos on one machine apart.
                stream = f"{chair.name}@{port_number}"
                plan = SessionPlan(
                    stream=stream,
                    subject=chair.subject,
                    gas="8 % O2",
                    limits=NamedLimits(spo2_low=45, pulse_high=150),  # as a lab might set them
                )
                service.players.play(chair.recording, plan, chair.speed, "demo")

            def show() -> None:
                announce(service.url)
                if not no_browser:
                    open_in_browser(service.url)

            service.serve(show)
