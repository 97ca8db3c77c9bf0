"""The `study` command, and its tutorial."""

import json
import re
import shlex
from pathlib import Path

import pytest

import hypoxia_monitor as hm
from hypoxia_monitor.analysis.study.inputs import find_recordings
from tests.support.cohort import planted_cohort, slowed
from tests.support.commands import run
from tests.support.eeg_files import read_rows, resting_eeg, write_edf
from tests.support.reports import Report

TUTORIAL = (Path(__file__).parents[2] / "docs/research/study.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", TUTORIAL, re.DOTALL)


def presyncope_starts(folder):
    alarms = read_rows(folder / "alarms.csv")
    return [float(alarm["start_s"]) for alarm in alarms if alarm["kind"] == "presyncope"]


def test_the_tutorial_leads_to_its_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, table in zip(("events.csv", "participants.csv"), blocks("csv"), strict=True):
        Path(name).write_text(table)
    for command in "".join(blocks("sh")).splitlines():
        ran = run(*shlex.split(command)[1:])
        assert ran.code == 0, ran.err
    for line in blocks("text")[0].splitlines():
        assert line in ran.out and line in Report(Path("results/study.html")).text
    rows = read_rows(Path("results/recordings.csv"))
    assert (rows[2]["fainted_s"], rows[3]["tolerance_eeg"]) == ("485", "high")
    described = TUTORIAL[TUTORIAL.index("| Columns of") : TUTORIAL.index("## Options")]
    assert set(re.findall(r"`(\w+)`", described)) - {"recordings"} <= set(rows[0])


def test_planted_groups_and_leads_are_recovered(tmp_path):
    planted = planted_cohort(tmp_path / "in", {"high": 2, "medium": 2, "low": 3}, 90, 180, 20)
    rows = hm.study(tmp_path / "in", thresholds=(), n_jobs=1).table()
    assert [row["tolerance"] for row in rows] == [one.tolerance for one in planted]
    for row, one in zip(rows, planted, strict=True):
        assert row["lead_s"] == pytest.approx(one.lead_s(), abs=0.01)
        assert row["false_alarms"] == 0 and not row["disagreement"]
    assert len({row["lead_s"] for row in rows}) == 4


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """A warning, a miss, an alarm of each other kind, and a file that is none."""
    root = tmp_path_factory.mktemp("study")
    exposure, slow = (70, "exposure"), slowed(resting_eeg(150), 95, 120)
    for name, (eeg, annotations) in {
        "warned": (slow, [exposure, (118, "fainted")]),
        "=missed<b>": (resting_eeg(150), [exposure, (118, "fainted")]),
        "baseline": (slow, [(70, "O2 8%")]),
        "marked": (slow, [exposure, (125, "false alarm")]),
        "unconfirmed": (slow, [exposure]),
    }.items():
        write_edf(root / "in" / f"{name}.edf", eeg, annotations)
    (root / "in" / "broken.edf").write_text("not EEG")
    return root, run("study", root / "in", "--out", root / "out", "--thresholds", "0.02,0.125")


def test_each_alarm_is_counted_where_it_belongs(mixed):
    root, ran = mixed
    rows = {row["file"]: row for row in read_rows(root / "out" / "recordings.csv")}
    counts = {name: (row["false_alarms"], row["exposure_alarms"]) for name, row in rows.items()}
    assert counts == {
        "'=missed<b>.edf": ("0", "0"),
        "baseline.edf": ("1", "0"),
        "broken.edf": ("", ""),
        "marked.edf": ("1", "0"),
        "unconfirmed.edf": ("0", "1"),
        "warned.edf": ("0", "0"),
    }
    warned = rows["warned.edf"]
    assert float(warned["lead_s"]) == 118 - float(warned["first_alarm_s"])
    assert rows["'=missed<b>.edf"]["lead_s"] == "" and rows["marked.edf"]["tolerance"] != "low"
    assert ran.code == 1 and "broken.edf" in ran.err and "EDF" in rows["broken.edf"]["error"]
    assert "[6/6]" in ran.out + ran.err


def test_the_summary_says_what_could_mislead(mixed):
    said = mixed[1].out
    assert "if all that no faint confirms were false: 3 in" in said
    assert "No exposure is marked in baseline.edf," in said
    (copies,) = re.findall("seem to be one recording: (.*)", said)
    assert "warned.edf" in copies and "missed" not in copies
    assert "baseline.edf: None of its markers is known as an exposure: “O2 8%”" in mixed[1].err


def test_the_axis_does_not_cut_the_numbers_before_a_faint(mixed):
    page = (mixed[0] / "out" / "study.html").read_text("utf-8")
    assert re.search(r'"top left", ?"cliponaxis": ?false', page)


def test_the_record_follows_the_threshold(mixed):
    records = {(r["rule"], r["threshold"]): r for r in read_rows(mixed[0] / "out" / "record.csv")}
    own, deaf = records["guarded", ""], records["paper", "0.02"]
    assert (own["faints"], own["warned"], own["false_alarms"]) == ("2", "1", "2")
    assert float(own["false_alarms_hours"]) == pytest.approx(750 / 3600, rel=0.1)
    assert (deaf["warned"], deaf["false_alarms"], deaf["median_lead_s"]) == ("0", "0", "")


def test_the_shareable_summary_names_nobody(mixed):
    text = (mixed[0] / "out" / "shareable.json").read_text()
    assert not re.search(r"\.edf|missed<|O2 8|\d{4}-\d\d-\d\d|study\d", text)
    shared = json.loads(text)
    assert (shared["recordings"], shared["unusable"], shared["groups"]) == (5, 1, [])


def test_the_report_draws_each_miss_and_false_alarm(mixed, browser):
    page, problems = browser.new_page(), []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", problems.append)
    page.set_default_timeout(120_000)
    page.goto((mixed[0] / "out" / "study.html").as_uri())
    page.wait_for_selector("body.drawn")
    errors = page.locator("section", has_text="Misses and false alarms")
    captions = errors.locator("figure:has(.scatterlayer path) figcaption").all_inner_texts()
    assert [text.split(":")[0] for text in captions] == [
        "=missed<b>.edf",
        "baseline.edf",
        "marked.edf",
    ]
    unconfirmed = page.locator("section", has_text="Unconfirmed alarms").locator("figcaption")
    assert "unconfirmed.edf: Pre-syncope" in unconfirmed.text_content()
    assert str(mixed[0]) not in page.inner_text("body") and problems == []
    page.close()


@pytest.mark.parametrize("rule", ["guarded", "paper"])
def test_real_awake_people_have_the_false_alarms_of_analyze(rule, shared, tmp_path):
    data = shared / "data"
    files = [*sorted((data / "awake-headset").iterdir())[:3], *(data / "awake-blinking").iterdir()]
    run("analyze", *files, "--out", tmp_path, "--rule", rule, "--jobs", 1)
    expected = [len(presyncope_starts(tmp_path / file.stem)) for file in files]
    study = hm.study(files, rule=rule, thresholds=(), n_jobs=1)
    assert [row["false_alarms"] for row in study.table()] == expected
    assert [row["false_alarms"] for row in study.table("record") if row["rule"] == rule] == [
        sum(expected)
    ]
    assert rule == "guarded" or sum(expected) > 5
    assert "sensitivity is unknown" in study.summary[0]


@pytest.mark.parametrize(
    ("time", "words"), [("01:58:00", "118:00 lies past the end"), ("1.58", "before the exposure")]
)
def test_the_summary_doubts_a_faint_at_an_unlikely_time(time, words, mixed, tmp_path):
    (tmp_path / "events.csv").write_text(f"file,event,time_s\nwarned,fainted,{time}\n")
    study = hm.study(mixed[0] / "in" / "warned.edf", events=tmp_path / "events.csv", thresholds=())
    assert study.summary[1].startswith("warned.edf: The faint at") and words in study.summary[1]


def test_report_names_the_columns_of_events_that_it_did_not_use(mixed, tmp_path):
    events, file = tmp_path / "events.csv", mixed[0] / "in" / "warned.edf"
    events.write_text("file,event,time_s,end_s\nwarned,exposure,70,120\n")
    ran = run("report", file, "--events", events, "--out", tmp_path / "report.html")
    assert "Columns of events.csv that were not used: end_s." in ran.err


def test_scoring_can_begin_later(mixed):
    file = mixed[0] / "in" / "baseline.edf"
    (own, _) = hm.study(file, thresholds=(), score_from_s=130).table("record")
    assert own["false_alarms"] == 0 and own["false_alarms_hours"] == pytest.approx(20 / 3600)


def test_python_takes_phases_that_all_share(mixed):
    (row,) = hm.study(
        mixed[0] / "in" / "baseline.edf", phases={"exposure": 70}, thresholds=()
    ).table()
    assert (row["false_alarms"], row["exposure_alarms"]) == (0, 1)


def test_which_files_a_folder_and_a_bids_data_set_give(tmp_path):
    names = [
        *("plain/S10.EDF", "plain/S2.vhdr", "plain/S2.eeg", "plain/._S2.edf", "plain/notes.txt"),
        *("bids/dataset_description.json", "bids/participants.tsv", "text/a.csv", "text/out/b.csv"),
        *("bids/sub-1/eeg/sub-1_task-a_eeg.edf", "bids/sub-1/eeg/sub-1_task-a_events.tsv"),
        *("fif/a_raw.fif", "fif/a_raw-1.fif", "fif/a-eve.fif", "fif/S-2.fif"),
        *("fif/b_split-01_eeg.fif", "fif/b_split-02_eeg.fif"),
        "bids/derivatives/clean/sub-1/eeg/sub-1_task-a_eeg.edf",
    ]
    for name in names:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    given = [tmp_path / name for name in ("plain", "bids", "text", "plain/S10.EDF")]
    paths, notes = find_recordings(given, [tmp_path / "text" / "out"])
    assert [path.name for path in paths] == ["S2.vhdr", "S10.EDF", "sub-1_task-a_eeg.edf", "a.csv"]
    assert len(notes) == 1 and "notes.txt" in notes[0]
    paths, notes = find_recordings([tmp_path / "fif"])
    assert {path.name for path in paths} == {"S-2.fif", "a_raw.fif", "b_split-01_eeg.fif"}
    assert "a_raw-1.fif" in notes[0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "No recordings are given"),
        (["."], "holds no recordings"),
        (["--stored"], "holds no sessions"),
        (["a.edf"], "None of the recordings could be used. a.edf: There is no such file"),
        (["a.edf", "--thresholds", "low"], "not a list of numbers"),
        (["a.edf", "--thresholds", "0,125"], "threshold of 0 is impossible"),
        (["a.edf", "--score-from", "-1"], "Give 0 s or later"),
        (["out/alarms.csv"], "would overwrite"),
        (["a.edf", "--participants", "out/epochs.csv"], "would overwrite"),
        (["a.edf", "--spo2-low", "8"], "Give one from 30 to 100"),
    ],
)
def test_bad_input_is_refused(arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = run("study", *arguments, "--out", "out")
    assert ran.code == 1 and words in ran.err
