import pytest

from hypoxia_monitor.monitor.storage.damage import is_damaged


@pytest.mark.parametrize("name", ["plain", "Иван #1 100%41"])
def test_damage_is_found_whatever_the_folders_name(tmp_path, name):
    (path := tmp_path / name / "monitor.sqlite").parent.mkdir()
    assert not is_damaged(path)
    assert not path.exists()
    path.write_bytes(b"rubbish" * 1000)
    assert is_damaged(path)
