"""The public recordings and the reference script, which are not part of the project."""

from pathlib import Path

from benchmarks.table import Row

_SHARED = Path(__file__).parents[2] / "shared"
DATA = _SHARED / "data"
REFERENCE = _SHARED / "tools" / "reference.py"


def skipped(figure, lacking):
    return Row(figure, f"not run: it needs ../shared/{lacking.relative_to(_SHARED).as_posix()}")
