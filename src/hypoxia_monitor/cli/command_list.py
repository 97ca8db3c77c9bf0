"""The commands, grouped as `--help` lists them."""

from collections.abc import Callable
from typing import Annotated

import typer

from hypoxia_monitor.cli.commands.analyze import analyze
from hypoxia_monitor.cli.commands.backup import backup
from hypoxia_monitor.cli.commands.bids import bids
from hypoxia_monitor.cli.commands.coupling import coupling
from hypoxia_monitor.cli.commands.demo import demo
from hypoxia_monitor.cli.commands.export import export
from hypoxia_monitor.cli.commands.history import history
from hypoxia_monitor.cli.commands.info import info
from hypoxia_monitor.cli.commands.offline import offline
from hypoxia_monitor.cli.commands.oximeter import oximeter
from hypoxia_monitor.cli.commands.photic import photic
from hypoxia_monitor.cli.commands.replay import replay
from hypoxia_monitor.cli.commands.report import report
from hypoxia_monitor.cli.commands.restore import restore
from hypoxia_monitor.cli.commands.segments import segments
from hypoxia_monitor.cli.commands.serve import serve
from hypoxia_monitor.cli.commands.shortcut import shortcut
from hypoxia_monitor.cli.commands.simulate import simulate
from hypoxia_monitor.cli.commands.streams import streams
from hypoxia_monitor.cli.commands.study import study
from hypoxia_monitor.cli.console import out
from hypoxia_monitor.cli.option_groups import with_groups

_COMMANDS: dict[str, list[Callable[..., None]]] = {
    "Monitor": [demo, serve, streams, backup, restore],
    "Send a signal": [oximeter, simulate, replay],
    "Work with recordings": [info, analyze, report, history, study, export, bids],
    "Companion analyses": [segments, coupling, photic],
    "Set up a computer": [shortcut, offline],
}


def _show_version(wanted: bool) -> None:
    if wanted:
        from hypoxia_monitor.version import VERSION

        out.print(f"hypoxia-monitor {VERSION}")
        raise typer.Exit


def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Live EEG monitor with a pre-syncope alarm. Research software, not a medical device."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_about, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    for panel, commands in _COMMANDS.items():
        for command in commands:
            app.command(rich_help_panel=panel)(with_groups(command))
    return app
