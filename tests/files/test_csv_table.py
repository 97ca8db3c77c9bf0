import csv

import pytest

from hypoxia_monitor.files.writers.csv_table import cell, write_table


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("text", ["=2+2", "x;=2+2", "x; @A1", 'x;"+1', "x\t-1", "x\n=1", "x,=1"])
def test_no_text_is_a_formula_wherever_a_spreadsheet_splits(tmp_path, text, separator):
    write_table(path := tmp_path / "log.csv", ["time_s", "text"], [[1.5, text]])
    with path.open(newline="") as file:
        cells = [each for row in csv.reader(file, delimiter=separator) for each in row]
    assert not [each for each in cells if each.lstrip(' "').startswith(tuple("=+-@"))]


def test_other_text_and_numbers_stay_as_they_are():
    assert [cell(value) for value in ("a; b-c", -1, -0.5)] == ["a; b-c", "-1", "-0.5"]
