"""The public recordings, which are not part of the project, and tables of figures on them."""

from pathlib import Path

DATA = Path(__file__).parents[3] / "shared" / "data"


def available():
    if not DATA.is_dir():
        print("The figures on real recordings need ../shared/data.\n")
    return DATA.is_dir()


def print_grid(columns, rows):
    for row in (columns, ["---"] * len(columns), *rows):
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
