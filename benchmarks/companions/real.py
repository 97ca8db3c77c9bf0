"""Tables of figures on the public recordings."""

from benchmarks.outside import DATA, skipped
from benchmarks.table import print_table


def available():
    if not DATA.is_dir():
        print_table([skipped("Real recordings", DATA)])
    return DATA.is_dir()


def print_grid(columns, rows):
    for row in (columns, ["---"] * len(columns), *rows):
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
