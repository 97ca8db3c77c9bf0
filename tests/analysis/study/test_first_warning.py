from hypoxia_monitor.analysis.study.first_warning import FirstWarning, Leads


def test_every_faint_is_counted_but_only_pairs_give_the_difference():
    pairs = [(20, 8), (18, 16), (18, 17), (5, 35), (0, None), (None, 0), (None, None)]
    found = FirstWarning.of(Leads(*pair) for pair in pairs)
    assert found.faints == {
        "eeg_first": 2,
        "together": 1,
        "oximeter_first": 1,
        "eeg_only": 1,
        "oximeter_only": 1,
        "neither": 1,
    }
    earlier_s = found.eeg_earlier_s
    assert (earlier_s.low, earlier_s.value, earlier_s.high) == (-30, 1.5, 12)
