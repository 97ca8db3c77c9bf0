"""Choosing a chair's SpO2 and pulse on the page."""

import re

from playwright.sync_api import expect

from tests.support.amplifier import described_outlet, ticking


def test_an_operator_takes_spo2_and_pulse_from_two_streams(api, person, look):
    belt = described_outlet("HR <b>Polar</b>", [], 0, "Markers", n_channels=1)
    oximeter = described_outlet("oximeter", ["flags", "value"], 2, "Misc")

    def send(n, stamp):
        belt.push_sample([61])
        oximeter.push_sample([1, 78])

    session = api.start(person.name, subject="P-7")
    with ticking(0.5, send):
        screen = look(api.url)
        screen.page.goto(f"{api.url}/#{session.removeprefix('/api')}")
        screen.click("Oximeter…")
        screen.dialog.get_by_label(re.compile("^SpO₂")).select_option(
            label="oximeter, channel value"
        )
        screen.dialog.get_by_label(re.compile("^Pulse")).select_option(
            label="HR <b>Polar</b>, channel 1"
        )
        screen.answer("Save")
        expect(screen.tile("P-7")).to_contain_text(re.compile(r"78.*61"))
        expect(screen.log).to_contain_text("SpO2 is read from channel 'value' of 'oximeter'")
        screen.click("Oximeter…")
        expect(screen.dialog.get_by_role("option", selected=True)).to_have_text(
            ["oximeter, channel value", "HR <b>Polar</b>, channel 1"]
        )
