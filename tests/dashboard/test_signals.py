"""Other signals and the blood pressure, on a chair's page."""

import re

from playwright.sync_api import expect

from tests.support.amplifier import described_outlet, side_outlet, ticking

LABEL = "<i>FiO2</i>"


def test_signals_are_attached_and_shown_against_their_baseline(api, person, look):
    name, sent = f"{person.name} <b>gas</b>", [20.0]
    analyser = described_outlet(name, [{"label": LABEL, "unit": "%"}], 10, "Gas")
    notes = side_outlet(f"{person.name}-notes", ["marker"], "string")
    session = api.start(person.name, subject="P-7")
    screen = look(api.url)
    signals = screen.card("Other signals")
    value = signals.get_by_role("group", name=LABEL).locator("b")
    scale = signals.get_by_role("combobox")
    screen.go("P-7")
    expect(screen.card("Trends")).to_be_visible()
    expect(signals).to_have_count(0)
    api.patch(session, signal_streams=["absent"])
    expect(signals).to_contain_text("Not being recorded: absent.")

    with ticking(0.1, lambda *_: analyser.push_sample(sent)):
        screen.click("Signals…")
        screen.dialog.get_by_role("checkbox", name=name).check()
        offered = screen.dialog.locator("strong").filter(has_text=person.name)
        expect(offered).to_have_text([name])
        screen.answer("Save")
        assert api.get(session)["signal_streams"] == ["absent", name]
        expect(value).to_have_text("20 %")
        screen.click("Signals…")
        expect(screen.dialog.locator("small")).to_contain_text(["not being", re.compile("^being")])
        screen.photograph("signals-dialog")
        screen.answer("Cancel")

        screen.click("Blood pressure…")
        screen.answer("Record", {"Systolic": "120", "Diastolic": "80"})
        expect(signals).to_contain_text(re.compile(r"120/80 mmHg at \d+:\d\d"))
        api.patch(session, phase="exposure")
        sent[0] = 8.0
        scale.select_option(label="% of baseline")
        expect(value).to_have_text("40 % of baseline")
        api.post(f"{session}/blood-pressure", systolic=90, diastolic=40)
        expect(signals).to_contain_text("75/50 % of baseline")
        screen.photograph("signals")
        scale.select_option(label="Own units")
    expect(value).to_have_text(re.compile(r"^\D+ %$"))

    api.post(f"{session}/end")
    expect(screen.page.get_by_text("Ended: not monitored")).to_be_visible()
    screen.page.reload()
    screen.click("Русский")
    expect(screen.card("Журнал событий")).to_contain_text("Метка: давление: 120/80")
    expect(screen.card("Другие сигналы").get_by_role("img")).to_have_count(2)
    screen.photograph("signals-ended")
    marker = screen.card("Журнал событий").get_by_role("listitem").filter(has_text="90/40")
    marker.get_by_role("button").click()
    screen.answer("Сохранить", {"Что произошло": "давление: 95/45"})
    expect(screen.card("Другие сигналы")).to_contain_text("95/45 мм рт. ст.")
    del notes
