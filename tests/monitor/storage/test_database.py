import sqlite3
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.monitor import roster
from hypoxia_monitor.monitor.storage.catalog import Catalog, reading
from hypoxia_monitor.monitor.storage.database import transaction
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.migrations import MIGRATIONS, migrate
from tests.support.service import service_here

EXAMPLES = Path(__file__).parent / "examples"


def restored(version, folder):
    """Each example is an SQL dump of what the service stored for a simulated subject."""
    path = folder / "monitor.sqlite"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript((EXAMPLES / f"version-{version}.sql").read_text("utf-8"))
    return path


def version_of(path):
    with transaction(path) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


@pytest.mark.parametrize("version", range(1, len(MIGRATIONS) + 1))
def test_a_stored_example_of_each_version_opens_whole(version, tmp_path):
    path = restored(version, tmp_path)
    assert version_of(path) == version
    migrate(path)
    catalog = Catalog(path)
    assert version_of(path) == len(MIGRATIONS)

    [subject], [record] = catalog.subjects(), catalog.open_sessions()
    subject = catalog.subject(subject.id)
    view, history = record.view, catalog.history(record.view.id)
    assert (subject.code, subject.notes, len(subject.baselines)) == ("S-01", "пример", 1)
    assert (view.phase, view.gas, view.limits.spo2_low) == ("exposure", "8 % O2", 55)
    assert ("presyncope", "latched") in [(alarm.kind, alarm.state) for alarm in view.alarms]
    assert [epoch.start_s for epoch in history.epochs] == list(range(0, 120, 4))
    assert len(history.spectra) == 2
    assert "symptoms" in [event.entry.text for event in history.log]
    resumed = Pipeline(record.settings(), record.pipeline).calibration
    assert (resumed.origin, resumed.threshold) == ("calibrated", view.calibration.threshold)


@pytest.mark.parametrize("version", range(1, len(MIGRATIONS) + 1))
@pytest.mark.slow
def test_a_session_that_any_version_left_open_resumes(version, tmp_path, monkeypatch):
    monkeypatch.setattr(roster, "SAME_PERSON_WITHIN", timedelta.max)
    with reading(restored(version, tmp_path)) as catalog:
        [stored] = [record.view for record in catalog.open_sessions()]
    assert version_of(tmp_path / "monitor.sqlite") == version
    if version > 1:
        DataFolder(tmp_path).open_flag(stored.id).touch()
    with service_here(tmp_path) as api:
        view = api.get(f"/api/sessions/{stored.id}")
    assert (view["ended_at"], view["phase"], view["chair"]) == (None, "exposure", stored.chair)
    assert view["calibration"]["threshold"] == stored.calibration.threshold
    assert ("presyncope", "latched") in [(each["kind"], each["state"]) for each in view["alarms"]]


def test_a_damaged_session_is_reported_and_passed_over(tmp_path, caplog):
    with transaction(path := restored(1, tmp_path)) as connection:
        connection.execute("UPDATE sessions SET record = '{}'")
    migrate(path)
    assert Catalog(path).open_sessions() == []
    assert "Use its XDF file" in caplog.text


def test_a_failed_migration_leaves_the_data_as_it_was(tmp_path):
    path, step = restored(1, tmp_path), "ALTER TABLE subjects ADD COLUMN born"
    with pytest.raises(InputError, match="cannot be used"):
        migrate(path, [*MIGRATIONS, f"{step}; NONSENSE"])
    assert version_of(path) == len(MIGRATIONS)
    migrate(path, [*MIGRATIONS, step])
    with pytest.raises(InputError, match="newer"):
        migrate(path)


def test_a_file_that_is_no_database_is_refused_and_kept(tmp_path):
    (path := tmp_path / "monitor.sqlite").write_bytes(b"precious" * 100)
    with pytest.raises(InputError, match="backup"):
        migrate(path)
    assert path.read_bytes() == b"precious" * 100


@pytest.mark.parametrize("statement", ["DELETE FROM log", "UPDATE log SET who = 'nobody'"])
def test_the_log_is_append_only(statement, tmp_path):
    with (
        pytest.raises(sqlite3.IntegrityError, match="append-only"),
        transaction(restored(1, tmp_path)) as connection,
    ):
        connection.execute(statement)


def test_chairs_and_protocols_of_version_2_open(tmp_path):
    migrate(path := restored(2, tmp_path))
    catalog = Catalog(path)
    [chair], [protocol], [record] = catalog.chairs(), catalog.protocols(), catalog.open_sessions()
    assert (chair.number, chair.stream, chair.vitals_stream) == (3, "seat-1", "oximeter-3")
    assert (protocol.name, protocol.limits.longest_exposure_s) == ("Проба 8 %", 900)
    assert (record.view.chair, record.view.protocol) == (3, protocol)


def test_moves_and_erasures_of_version_5_open(tmp_path):
    migrate(path := restored(5, tmp_path))
    [subject], [erasure] = Catalog(path).subjects(), Catalog(path).erasures()
    assert (subject.former_codes, erasure.what) == (("S01",), "session")
    assert [(move.was, move.now) for move in subject.moves] == [("S01", "S-01")]
