import pytest
from scipy import stats

from hypoxia_monitor.analysis.study.comparison import Comparison


def people(names, values):
    return {name: [value] for name, value in zip(names, values, strict=True)}


def test_different_people_are_averaged_and_then_compared_by_anova():
    first = {"a": [1, 2, 6], "b": [4, None], "c": [5], "unknown": [None]}
    found = Comparison.of({"x": first, "y": people("de", [7, 10])})
    assert found.means["x"] == {"a": 3, "b": 4, "c": 5} and found.quartiles("x") == [3.5, 4, 4.5]
    assert found.significance == ("ANOVA", 5, pytest.approx(stats.f_oneway([3, 4, 5], [7, 10])[1]))


def test_the_same_people_are_paired_by_name():
    before = people("abcdefg", [10, 20, 30, 40, 50, 60, 99])
    after = people("fedcba", [66, 55, 44, 33, 22, 11])
    found = Comparison.of({"before": before, "after": after}).significance
    assert found == ("Wilcoxon signed-rank", 6, pytest.approx(2 / 2**6))


def test_three_conditions_of_the_same_people():
    samples = [1, 5, 9, 4], [2, 7, 8, 6], [3, 8, 12, 5]
    found = Comparison.of({str(at): people("abcd", each) for at, each in enumerate(samples)})
    assert found.significance == ("Friedman", 4, stats.friedmanchisquare(*samples).pvalue)


@pytest.mark.parametrize(("second", "may_pair"), [("aefg", True), ("abef", False)])
def test_an_anova_leaves_out_whoever_is_in_two_groups(second, may_pair):
    x, y = people("abcd", [1, 2, 4, 7]), people(second, [3, 5, 8, 13])
    apart = [[x[one][0] for one in x if one not in y], [y[one][0] for one in y if one not in x]]
    found = Comparison.of({"x": x, "y": y}, may_pair).significance
    assert found == ("ANOVA", 2 * len(apart[0]), pytest.approx(stats.f_oneway(*apart).pvalue))


@pytest.mark.parametrize("third", [{"z": [1, 2, 3]}, {"z": [None]}, {"z": [1], "w": [None]}])
def test_a_group_of_one_gives_no_p(third):
    groups = {"x": people("abc", [1, 2, 4]), "y": people("def", [5, 7, 8])}
    assert Comparison.of(groups).significance
    assert Comparison.of({**groups, "third": third}).significance is None


@pytest.mark.parametrize("n_groups", [1, 2, 3])
def test_nothing_to_compare(n_groups):
    groups = {str(at): people("abc", [1, 2, 4]) for at in range(n_groups)}
    assert Comparison.of(groups).significance is None
