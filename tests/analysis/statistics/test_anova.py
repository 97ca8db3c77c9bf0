import numpy as np
import pytest
from scipy import stats

from hypoxia_monitor.analysis.statistics.anova import one_way_anova


def test_agrees_with_scipy_and_leaves_out_what_is_missing():
    random = np.random.default_rng(1)
    groups = [random.normal(mean, 1, n) for mean, n in [(0, 12), (0.5, 30), (1, 7)]]
    anova = one_way_anova([[*groups[0], None, np.nan], groups[1], [], groups[2]])
    assert (anova.f, anova.p) == pytest.approx(tuple(stats.f_oneway(*groups)))
    assert (anova.df_between, anova.df_within) == (2, 46)
    assert anova.eta_squared == pytest.approx(2 * anova.f / (2 * anova.f + 46))


@pytest.mark.parametrize("groups", [[], [[1, 2, 3]], [[1], [2]], [[0.1] * 3, [0.2] * 3]])
def test_nothing_to_compare(groups):
    assert one_way_anova(groups) is None
