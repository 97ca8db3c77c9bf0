"""`segments`, `coupling` and `photic`, as a newcomer runs them."""

import json
import shutil
from dataclasses import asdict

import pytest

from hypoxia_monitor.companions.coupling.coupling_study import CouplingOptions
from hypoxia_monitor.companions.photic.photic_study import PhoticOptions
from hypoxia_monitor.companions.segments.segment_study import SegmentOptions
from hypoxia_monitor.core.settings import (
    ChannelSettings,
    Phase,
    SetChannels,
    SetPhase,
    TimedControl,
)
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.xdf.session_file import SessionFile
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.simulator import flash
from tests.support.commands import run
from tests.support.eeg_files import read_rows, resting_eeg, write_edf
from tests.support.xdf import CAP, HEADER

MARKUP = "<img><b>bold</b> [red]"
QUICK = {"segments": (), "coupling": ("--pair", "O1,O2", "--surrogates", 19), "photic": ()}


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    path = tmp_path_factory.mktemp("simulated") / "flash.edf"
    lengths = ("--baseline", 20, "--exposure", 160, "--recovery", 20)
    assert run("simulate", "--scenario", "flash", *lengths, "--out", path).code == 0
    return path


@pytest.fixture(scope="module")
def results(simulated, tmp_path_factory):
    """All three write into one folder, for a group whose name is markup."""
    out = tmp_path_factory.mktemp("results")
    for command, more in QUICK.items():
        done = run(command, "--group", f"{MARKUP}={simulated}", "--out", out, *more)
        assert done.code == 0, done.err
        assert f"{command}.html" in done.out
    return out


@pytest.fixture
def short(tmp_path):
    return write_edf(tmp_path / "short.edf", resting_eeg(20))


def test_the_tables_of_the_three_do_not_collide(results):
    assert {path.name for path in results.glob("*.csv")} == {
        *(f"segments{t}.csv" for t in ("", "-channels", "-classes", "-comparison")),
        *(f"coupling{t}.csv" for t in ("", "-delays", "-spectra", "-bands", "-comparison")),
        *(f"photic{t}.csv" for t in ("", "-episodes", "-controls", "-comparison")),
    }


def test_the_commands_have_the_defaults_of_the_functions(results):
    coupling = CouplingOptions(pairs=(("O1", "O2"),), surrogates=19)
    for command, options in zip(QUICK, (SegmentOptions(), coupling, PhoticOptions()), strict=True):
        about = json.loads((results / f"{command}.json").read_text(encoding="utf-8"))
        assert json.loads(json.dumps(asdict(options))).items() <= about["settings"].items()


def test_segments_covers_every_channel_in_every_phase(results):
    rows = read_rows(results / "segments-channels.csv")
    assert len({(row["channel"], row["phase"]) for row in rows}) == 16 * 3
    n_segments = sum(int(row["n_segments"]) for row in rows)
    assert n_segments == len(read_rows(results / "segments.csv"))


def test_coupling_leaves_out_the_short_phases_and_says_so(results):
    assert {row["phase"] for row in read_rows(results / "coupling.csv")} == {"exposure"}
    about = json.loads((results / "coupling.json").read_text(encoding="utf-8"))
    assert about["settings"]["surrogates"] == 19
    assert ["need 150 s" in note for note in about["notes"]] == [True, True]


def test_photic_finds_the_simulators_responses(results):
    durations = {
        (float(row["flash_hz"]), (int(row["n"]), int(row["m"]))): float(row["duration_s"])
        for row in read_rows(results / "photic.csv")
        if row["channel"] == "O1"
    }
    planted = flash.PROGRAMME[:5]
    assert [durations[each] for each in planted] == pytest.approx([flash.RESPONSE_S] * 5, abs=0.5)


@pytest.mark.parametrize("command", QUICK)
def test_the_report_draws_every_figure_and_keeps_text_as_text(results, browser, command):
    problems = []
    with browser.new_page() as page:
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: problems.append(message.text))
        page.goto((results / f"{command}.html").as_uri(), timeout=120_000)
        page.wait_for_selector("body.drawn", timeout=120_000)
        assert page.locator(".js-plotly-plot").count() == page.locator("figure").count() > 1
        assert page.locator("img").count() == 0
        assert MARKUP in page.inner_text("main")
    assert not problems


def test_groups_take_patterns_and_the_same_seed_gives_the_same_tables(short, tmp_path):
    for name in ("a1", "a2", "b1", "b2", "b3"):
        shutil.copy(short, tmp_path / f"{name}.edf")
    groups = [word for name in "ab" for word in ("--group", f"{name}={tmp_path}/{name}?.edf")]
    tables = []
    for seed in (1, 1, 2):
        run("segments", *groups, "--pick", "O1", "--seed", seed, "--out", tmp_path / "out")
        tables.append(read_rows(tmp_path / "out/segments-channels.csv"))
    assert [row["group"] for row in tables[0]] == [*"aabbb"]
    assert tables[0] == tables[1] != tables[2]


def test_a_stored_session_brings_its_phases_gaps_and_corrected_labels(tmp_path):
    with SessionFile(DataFolder(tmp_path).recording("s1"), HEADER) as file:
        for start_s in (0, 30):
            file.write_block(Block(CAP, resting_eeg(20), start_s=start_s), Origin.LIVE)
        file.write_note(TimedControl(5, SetChannels(ChannelSettings(("Oz",)))), 5)
        file.write_note(TimedControl(40, SetPhase(Phase.EXPOSURE)), 40)
    done = run("segments", "s1", "--data-dir", tmp_path, "--out", tmp_path / "out")
    assert done.code == 0, done.err
    rows = read_rows(tmp_path / "out/segments.csv")
    assert {row["channel"] for row in rows} == {"Oz"}
    for row in rows:
        start_s, end_s = float(row["start_s"]), float(row["start_s"]) + float(row["duration_s"])
        assert end_s < 20 or start_s > 30
        assert row["phase"] == ("exposure" if start_s > 40 else "baseline")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("coupling", "need 150 s without a break, and the longest unbroken stretch has 20 s"),
        ("coupling --window 5", "need 114 s"),
        ("coupling --pair O1,O1", "two different channels"),
        ("coupling --surrogates 5", "from 19 up"),
        ("coupling --tau nan", "--tau is nan"),
        ("segments --pick Oz", "Choose among Fp1, Fp2"),
        ("segments --band alpha", "Write it like 7.5-13"),
        ("segments --band 13-7", "LOW < HIGH"),
        ("segments --start 30", "It ends at 20 s"),
        ("segments --start 5 --end 6", "No channel has 4 segments"),
        ("segments --compare phases", "no two phases"),
        ("segments --paired", "two or more groups"),
        ("segments --group a", "closed=rest/*.edf"),
        ("segments --seed -1", "from 0 up"),
        ("photic", "No flashes were found"),
        ("photic --flash 10@50:58", "No train has 2 s of usable EEG"),
        ("photic --flash 10@5:5.5", "2 s or more"),
        ("photic --flash 0", "out of range"),
        ("photic --flash 10 --trigger O1", "Give one"),
        ("photic --flash 10 --orders 0:1", "from 1 up"),
        ("photic --flash 10 --band 1-200", "above 400 Hz"),
    ],
)
def test_bad_input_gets_its_cause_and_writes_nothing(short, tmp_path, arguments, words):
    done = run(*arguments.split(), short, "--out", tmp_path / "out")
    assert done.code == 1
    assert words in done.err
    assert not (tmp_path / "out").exists()


def test_an_input_is_not_overwritten(tmp_path):
    (tmp_path / "segments.csv").write_text("O1\n1\n")
    assert "overwrite" in run("segments", tmp_path / "segments.csv", "--out", tmp_path).err


def test_real_flicker_locks_and_its_control_does_not(shared, tmp_path):
    folder = shared / "data/flicker"
    options = ("--flash", 10, "--control", folder / "dsi24-no-flicker.edf", "--pick", "O1")
    run("photic", folder / "dsi24-10hz.edf", *options, "--out", tmp_path)
    row = read_rows(tmp_path / "photic.csv")[0]
    assert float(row["duration_s"]) > 15
    assert float(row["control_duration_s"]) == 0
