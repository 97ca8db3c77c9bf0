"""Would the tests notice a broken alarm? uv run --group mutation python -m tests.mutation.run

Runs mutmut on a copy in mutants/, which a later run goes on from; delete it after adding a
function, for which mutmut would find no tests. Exits 1 if a mutant survives that survivors.toml
does not explain, or if that file explains one that is gone.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections import Counter
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
WORDING = "Only the wording of a message differs."


class Part(NamedTuple):
    """kernels: run them as plain Python, which is slow, since mutmut cannot reach compiled code."""

    modules: list[str]
    tests: list[str]
    kernels: bool = False


PARTS = {
    "rules": Part(
        [
            *("core/alarms/*", "core/judging/*", "core/timing/freshness.py"),
            *("monitor/live/fault_causes.py", "monitor/lsl/selection.py"),
        ],
        [
            *("core/alarms", "core/conditioning/test_scaling.py", "core/judging"),
            *("core/test_memory.py", "core/test_pipeline.py"),
            *("monitor/live/test_fault_causes.py", "monitor/lsl/test_selection.py"),
        ],
    ),
    "kernels": Part(
        [
            f"core/judging/{name}.py"
            for name in (
                "band_powers",
                "guarded_pt",
                "history",
                "plain_rule",
                "measures",
                "over_the_head",
                "quantities",
            )
        ],
        [f"core/judging/test_{name}.py" for name in ("band_powers", "evidence")],
        kernels=True,
    ),
}


def undecorated(source, kernels):
    """mutmut passes over decorated functions."""
    getter = r"    @property\n(    def (\w+).*\n(?:        .*\n)+)"
    source = re.sub(getter, r"\1\n    \2 = property(\2)\n", source)
    return source.replace("@kernel\n", "") if kernels else source


def prepare(folder, part):
    for name in ("src", "tests"):
        shutil.copytree(ROOT / name, folder / name, dirs_exist_ok=True)
    paths = [path for each in part.modules for path in folder.glob(f"src/*/{each}")]
    paths = [path for path in paths if path.suffix == ".py"]
    paths = [p for p in paths if ("@kernel" in p.read_text("utf-8")) == part.kernels]
    for path in paths:
        path.write_text(undecorated(path.read_text("utf-8"), part.kernels), "utf-8")
    settings = {
        "source_paths": ["src"],
        "only_mutate": [path.relative_to(folder).as_posix() for path in paths],
        "pytest_add_cli_args": ["-n0", "--hypothesis-profile=unshrunk"],
        "pytest_add_cli_args_test_selection": [f"tests/{each}" for each in part.tests],
    }
    lines = [f"{key} = {json.dumps(value)}" for key, value in settings.items()]
    project = (ROOT / "pyproject.toml").read_text("utf-8")
    (folder / "pyproject.toml").write_text("\n".join([project, "[tool.mutmut]", *lines]), "utf-8")


def outcomes(folder):
    """Each mutant's name, and whether it survived. One that hangs or crashes has been noticed."""
    for path in sorted(folder.glob("mutants/src/**/*.meta")):
        for name, code in json.loads(path.read_text("utf-8"))["exit_code_by_key"].items():
            if code is None:
                sys.exit(f"{name} was not run. Run this again.")
            yield name, code in (0, 5, 33)  # the last two: no test reaches it


def described(folder, name):
    """The function with its changed line, and whether that differs in a sentence alone."""
    with chdir(folder):
        from mutmut.mutation.diff_apply import get_diff_for_mutant

        path = Path("src", *name.split(".")[:-1]).with_suffix(".py")
        lines = get_diff_for_mutant(name, path=path).splitlines()[2:]
    old, new = (" ".join(each[1:].strip() for each in lines if each[0] == sign) for sign in "-+")
    function = re.sub(r"^x_|^xǁ|__mutmut_\d+$", "", name.rpartition(".")[2]).replace("ǁ", ".")
    is_wording = old.lower() == new.replace("XX", "").lower() and re.search(r'"[^"]* [^"]*"', old)
    return f"{function}: {new or f'without {old}'}", bool(is_wording)


def main():
    explained = tomllib.loads(Path(__file__).with_name("survivors.toml").read_text("utf-8"))
    reasons = {line: each["reason"] for each in explained["survivors"] for line in each["mutants"]}
    counts, seen = Counter(), set()
    for name, part in PARTS.items():
        prepare(folder := ROOT / "mutants" / name, part)
        command = [sys.executable, "-m", "mutmut", "run", f"--max-children={os.cpu_count()}"]
        subprocess.run(command, cwd=folder, check=True)
        for mutant, has_survived in outcomes(folder):
            line, is_wording = described(folder, mutant) if has_survived else ("", False)
            counts["killed" if not line else WORDING if is_wording else reasons.get(line)] += 1
            seen |= {line} if line and not is_wording else set()
    for line in sorted(seen ^ reasons.keys()):
        print("Gone:" if line in reasons else "Unexplained:", line)
    for outcome, count in counts.most_common():
        print(f"{count:5} of {counts.total()}: {outcome or 'unexplained'}")
    sys.exit(seen != reasons.keys())


if __name__ == "__main__":
    main()
