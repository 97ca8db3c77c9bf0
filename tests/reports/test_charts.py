import numpy as np

from hypoxia_monitor.reports.charts import single
from hypoxia_monitor.reports.page import Figure, Section, render_page
from tests.support.reports import Report


def test_labels_reach_plotly_as_text_and_missing_values_as_null():
    chart, panel = single("<a href='x'>time</a>", "")
    panel.line(np.arange(3), np.array([1, np.nan, np.inf]), "</script><b>R&D")
    (drawn,) = Report(render_page("Title", [Section("One", [Figure(chart, "")])])).charts
    assert drawn["data"][0]["name"] == "&lt;/script&gt;&lt;b&gt;R&amp;D"
    assert drawn["data"][0]["y"] == [1, None, None]
    assert drawn["layout"]["xaxis"]["title"]["text"] == "&lt;a href='x'&gt;time&lt;/a&gt;"
