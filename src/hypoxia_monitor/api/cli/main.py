"""The entry point: gathers the commands, and turns errors into messages."""

import importlib
import io
import pkgutil
import sys

import typer

from hypoxia_monitor.api.cli import commands
from hypoxia_monitor.api.cli.console import fail
from hypoxia_monitor.core.errors import InputError


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def about() -> None:
        """Live EEG monitor with a pre-syncope alarm. Research software, not a medical device."""

    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        app.command(found.name)(getattr(module, found.name))
    return app


def main() -> None:
    # Windows redirects output in a code page that lacks most of the world's letters.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        build_app()()
    except InputError as error:
        fail(str(error))
        sys.exit(1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        fail(f"{place}{error.strerror or error}. Check the path, its permissions and free space.")
        sys.exit(1)
