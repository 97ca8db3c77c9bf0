"""Choosing a chair's SpO2 and pulse on the page."""

import re

from playwright.sync_api import expect

from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.monitor.oximeters.protocols import OximeterProtocol
from hypoxia_monitor.simulator.serial_oximeter import played_oximeter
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
            ["No port", "oximeter, channel value", "HR <b>Polar</b>, channel 1"]
        )


def test_a_serial_oximeter_takes_the_place_of_old_sources_and_is_remembered(api, stream_name, look):
    listed = [
        {"name": "COM3", "description": "<b>CP210x</b>", "device": "USB 3", "chair": None},
        {"name": "COM4", "description": "", "device": "USB 4", "chair": 2},
    ]
    amplifier = described_outlet(stream_name, SITES)
    session = api.start(stream_name, subject="P-7", chair=1, spo2_source={"stream": "old"})
    screen = look(
        api.url, lambda page: page.route("**/api/ports", lambda r: r.fulfill(json=listed))
    )
    port, model, spo2 = (
        screen.dialog.locator(f"[name={name}]") for name in ("port", "model", "spo2_source")
    )

    def open_oximeter():
        screen.click("Oximeter…")
        expect(port).to_contain_text("COM4 · in use in chair 2")

    screen.go("P-7")
    with played_oximeter(OximeterProtocol("contec"), None) as oximeter:
        signs = VitalSigns(0, spo2=93, pulse=64)
        with ticking(0.2, lambda *_: oximeter.show(signs)):
            open_oximeter()
            expect(screen.dialog).to_contain_text("only for SpO₂ from 70 to 100 %")
            expect(spo2.locator(":checked")).to_have_text("old")
            port.select_option(label="Another port…")
            expect(spo2.locator(":checked")).to_have_text("From the serial port")
            screen.dialog.get_by_label("Name of the port").fill(oximeter.port)
            screen.click("Save")
            expect(screen.dialog.get_by_role("alert")).to_contain_text("Choose the oximeter")
            model.select_option(label="Contec CMS50, older firmware")
            screen.photograph("serial-oximeter")
            screen.answer("Save")
            expect(screen.tile("P-7")).to_contain_text(re.compile(r"SpO₂ %93.*Pulse64"))

        api.post(f"{session}/end")
        screen.go("Chairs")
        expect(screen.page.get_by_text("Empty: not monitored")).to_be_visible()
        screen.click("Seat a group…")
        screen.dialog.get_by_label("Subject in chair 1", exact=True).fill("P-8")
        expect(screen.dialog).to_contain_text(f"the oximeter on {oximeter.port}")
        screen.photograph("remembered-group")
        screen.answer("Cancel")
        screen.click("Seat someone…")
        expect(screen.dialog).to_contain_text(f"the oximeter on {oximeter.port} (Contec CMS50")
        screen.dialog.get_by_role("radio", name=stream_name).first.check()
        screen.photograph("remembered")
        screen.answer("Start session", {"Subject": "P-8"})
        expect(screen.tile("P-8")).to_be_visible()

        # No such device is there, so the monitor opens no port.
        open_oximeter()
        expect(port.locator(":checked")).to_have_text(oximeter.port)
        port.select_option(label="COM3 · <b>CP210x</b>")
        screen.answer("Save")
    saved = {"port": "COM3", "protocol": "contec", "device": "USB 3"}
    assert api.get("/api/sessions")[0]["serial_oximeter"] == saved
    expect(screen.log).to_contain_text("was on COM3 is not there")
    open_oximeter()
    expect(port.locator(":checked")).to_contain_text("COM3")
    port.select_option(label="No port")
    screen.answer("Save")
    assert api.get("/api/sessions")[0]["serial_oximeter"] is None
    del amplifier
