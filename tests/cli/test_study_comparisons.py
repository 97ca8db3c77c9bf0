"""`study` on recordings whose oximeter trips at planted times."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import hypoxia_monitor as hm
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.analysis.study.watches import watched_by_any, watches_of
from hypoxia_monitor.core.settings import Limits, SetLimits, TimedControl
from hypoxia_monitor.reports.study.study_result import TABLES
from tests.support.cohort import slowed
from tests.support.commands import run
from tests.support.eeg_files import read_rows, resting_eeg, write_edf
from tests.support.reports import Report

FAINT_S = 118
PEOPLE = """file,subject,group,condition
late,P1,=A<b>,gas
early,P1,=A<b>,air
silent,P2,=A<b>,gas
no_slowing,P2,,air
no_oximeter,P3,B,gas
probe_off,P4,B,gas
no_faint,P4,,air
"""


def steps(first, *later):
    """A reading a second: `first`, and then each (start_s, value)."""
    values = np.full(150, first)
    for start_s, value in later:
        values[start_s:] = value
    return values


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("kinds")
    slow, faint = slowed(resting_eeg(150), 95, 120), [(70, "exposure"), (FAINT_S, "fainted")]
    for name, (eeg, markers, spo2, pulse) in {
        "late": (slow, faint, steps(97, (115, 60)), steps(70)),
        # SpO2 hands over to the pulse without a break, so one alarm stands from 80 s.
        "early": (slow, faint, steps(97, (80, 60), (105, 97)), steps(70, (100, 190))),
        "silent": (slow, faint, steps(90), steps(70)),
        "no_slowing": (resting_eeg(150), faint, steps(97, (108, 61)), steps(70)),
        "probe_off": (slow, faint, steps(96, (30, 0)), steps(70, (30, 0))),
        "no_faint": (
            resting_eeg(150, seed=1),
            faint[:1],
            steps(97, (20, 50), (30, 97), (90, 50), (95, 97), (130, 50)),
            steps(70, (22, 30), (32, 70)),
        ),
    }.items():
        write_edf(root / "in" / f"{name}.edf", eeg, markers, SpO2=spo2, Pulse=pulse)
    path = write_edf(root / "in" / "no_oximeter.edf", slow, faint)
    header = path.read_bytes()
    path.write_bytes(header[:88] + b"Startdate X X X X origin=simulated".ljust(80) + header[168:])
    (root / "people.csv").write_text(PEOPLE)
    (root / "events.csv").write_text("file,event,time_s\nno_faint,False SpO2_low alarm,92\n")
    tables = "--participants", root / "people.csv", "--events", root / "events.csv"
    options = "--spo2-low", 65, "--thresholds", "", "--jobs", 1
    ran = run("study", root / "in", "--out", root / "out", *tables, *options)
    assert ran.code == 0, ran.err
    (root / "said.txt").write_text(ran.out, "utf-8")
    return root


def rows_by(root, table, key):
    return {row[key].removesuffix(".edf"): row for row in read_rows(root / "out" / f"{table}.csv")}


def test_each_faint_has_the_lead_of_each_kind(root):
    faints = rows_by(root, "faints", "file")
    assert {name: (row["first"], row["any_oximeter_lead_s"]) for name, row in faints.items()} == {
        "late": ("eeg_first", "3"),
        "early": ("oximeter_first", "38"),
        "silent": ("eeg_only", ""),
        "no_slowing": ("oximeter_only", "10"),
        "no_oximeter": ("", ""),
        "probe_off": ("", ""),
    }
    early = faints["early"]
    assert (early["spo2_low_lead_s"], early["pulse_high_lead_s"]) == ("", "18")
    assert float(early["eeg_earlier_s"]) == float(early["lead_s"]) - 38
    assert faints["probe_off"]["could_not_sound"].startswith("any_oximeter spo2_low")


def test_a_kind_counts_only_where_it_could_sound(root):
    kinds = rows_by(root, "kinds", "alarm")
    counts = {
        name: [int(row[c]) for c in ("faints", "warned", "false_alarms", "false_or_unconfirmed")]
        for name, row in kinds.items()
    }
    assert counts == {
        "any_eeg": [6, 5, 0, 0],
        "presyncope": [6, 5, 0, 0],
        "flat_eeg": [6, 0, 0, 0],
        "any_oximeter": [4, 3, 2, 3],
        "spo2_low": [4, 2, 2, 3],
        "pulse_low": [4, 0, 1, 1],
        "pulse_high": [4, 1, 0, 0],
        "pulse_drop": [4, 0, 0, 0],
    }
    spo2, drop = kinds["spo2_low"], kinds["pulse_drop"]
    assert float(spo2["false_alarms_hours"]) * 3600 == pytest.approx(5 * 150 + 29 + 5)
    assert float(drop["false_alarms_hours"]) * 3600 == pytest.approx(5 * 80)
    assert (spo2["lowest_limit"], drop["highest_limit"]) == ("65", "30")


def test_the_answer_comes_first_with_its_limits(root):
    lead_s = float(rows_by(root, "faints", "file")["late"]["lead_s"])
    (first,) = read_rows(root / "out" / "first_warning.csv")
    differences = [float(first[f"median_eeg_earlier_s{end}"]) for end in ("_low", "", "_high")]
    assert differences == [lead_s - 38, lead_s - 20.5, lead_s - 3]
    said = " ".join((root / "said.txt").read_text("utf-8").split())
    page = Report(root / "out" / "study.html")
    for text in (said, page.text):
        assert (
            "Of 4 faints with both EEG and oximeter, the EEG warned first in 1, only the EEG "
            "warned in 1, the oximeter warned first in 1, only the oximeter warned in 1; where "
            f"both warned, the oximeter was earlier by a median of {20.5 - lead_s:.0f} s (50 % CI "
            f"\N{MINUS SIGN}{lead_s - 3:.0f} to {38 - lead_s:.0f} s), which could be chance. "
            "That holds for these limits of the oximeter: SpO2 under 65 %, pulse under 40,"
        ) in text
        assert text.index("Of 4 faints") < text.index("The pre-syncope alarm warned")
    assert page.traces("Oximeter alarm")[0]["x"] == [-38, -3, -10, None]


def test_python_takes_limits_and_participants(root):
    late = root / "in" / "late.edf"
    default = hm.study(late, thresholds=(), participants=root / "people.csv").table("faints")[0]
    assert (default["first"], default["subject"]) == ("eeg_only", "P1")
    assert hm.study(late, thresholds=(), spo2_low=65).table("faints")[0]["spo2_low_lead_s"] == 3


def test_without_an_oximeter_there_is_no_answer(root):
    study = hm.study(root / "in" / "no_oximeter.edf", thresholds=())
    assert any("they are not compared" in line for line in study.summary)
    assert study.table("first_warning")[0]["faints"] == 0
    assert "Simulated data" in study.summary[-1]


def test_a_limit_counts_only_while_it_is_set(root):
    analysis = hm.analyze(root / "in" / "silent.edf")
    changes = [(40, Limits()), (100, Limits(spo2_low=70))]
    controls = [TimedControl(time_s, SetLimits(limits)) for time_s, limits in changes]
    changed = replace(analysis, recording=replace(analysis.recording, controls=controls))
    watches = watches_of(SessionFacts(changed))
    assert watched_by_any(watches, ["spo2_low"]) == [(0, 44), (100, 154)]
    assert watches["spo2_low"].limits == {55, 70} and not watches["pulse_drop"].spans


def test_groups_and_conditions_count_each_person_once(root):
    rows = read_rows(root / "out" / "comparisons.csv")
    spo2 = {row["name"]: row for row in rows if row["measure"] == "lowest_spo2"}
    assert (spo2["'=A<b>"]["n"], spo2["'=A<b>"]["median"]) == ("2", "75")
    assert (spo2["B"]["n"], spo2["B"]["p"]) == ("1", "")
    assert (spo2["gas"]["test"], spo2["gas"]["n_tested"]) == ("Wilcoxon signed-rank", "3")
    assert float(spo2["gas"]["p"]) == stats.wilcoxon([90 - 61, 96 - 50]).pvalue
    page = Report(root / "out" / "study.html")
    assert list(page.rows("=A<b>", "B")[0].values())[:3] == ["People", "2", "2"]
    assert "Left out, since they have no group: no_faint.edf, no_slowing.edf." in page.text


def test_a_tolerance_of_one_person_has_no_p(root):
    groups = read_rows(root / "out" / "groups.csv")
    sizes = {row["tolerance"]: row["n"] for row in groups if row["measure"] == "baseline_pt"}
    assert sorted(sizes.values()) == ["1", "4"] and not any(row["anova_p"] for row in groups)
    assert "p" not in Report(root / "out" / "study.html").rows(*sizes)[0]


def test_one_table_holds_the_epochs_that_analyze_gives(root, tmp_path):
    epochs = read_rows(root / "out" / "epochs.csv")
    run("analyze", root / "in" / "late.edf", "--out", tmp_path)
    whose = {"subject": "P1", "group": "'=A<b>", "condition": "gas", "origin": "live"}
    assert len(epochs) == 7 * 37
    assert [row for row in epochs if row["file"] == "late.edf"] == [
        {"file": "late.edf", **row, **whose} for row in read_rows(tmp_path / "late/epochs.csv")
    ]
    assert {path.stem for path in (root / "out").glob("*.csv")} == set(TABLES)


def test_a_study_that_is_partly_simulated_says_how_much(root):
    origins = {name: row["origin"] for name, row in rows_by(root, "recordings", "file").items()}
    assert origins.pop("no_oximeter") == "simulated" and set(origins.values()) == {"live"}
    page = Report(root / "out" / "study.html").text
    for text in (page, (root / "said.txt").read_text("utf-8")):
        assert "1 of 7 recordings is simulated." in text and "Simulated data" not in text
    assert "no_oximeter.edf (simulated)" in page


def test_the_shareable_summary_has_the_answer_and_no_typed_name(root):
    text = (root / "out" / "shareable.json").read_text()
    assert not any(name in text for name in ("P1", "=A", '"gas"', ".edf"))
    shared = json.loads(text)
    assert shared["first_warning"]["oximeter_only"] == 1 and len(shared["kinds"]) == 8
    assert shared["groups"] == []  # Six recordings are low, but of only four people.
