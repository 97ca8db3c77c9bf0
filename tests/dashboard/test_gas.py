"""Whether gas is permitted, the check before it, and the test alarm."""

import re

from playwright.sync_api import expect

from tests.dashboard.cable import Cable
from tests.dashboard.screen import HIGH_HZ
from tests.support.waiting import wait_for


def checks_logged(api, session):
    return [entry["text"] for entry in api.logged(session, "check")]


def test_gas_is_withheld_and_permitted_and_a_test_alarm_is_only_a_test(api, person, look):
    session = api.start(person.name, subject="P-7")
    with Cable(api.url) as cable:
        screen = look(cable.url)
        screen.excuse("status of 409", "WebSocket", "net::ERR")
        screen.enable_sound()
        tile = screen.tile("P-7")
        expect(tile).to_contain_text("Monitoring")
        expect(tile).not_to_contain_text("Gas")
        api.patch(session, phase="exposure")
        expect(tile).to_contain_text("Gas permitted")
        screen.click("Withhold gas for chair 1")
        expect(tile).to_contain_text("Gas withheld: operator")
        screen.click("Permit gas for chair 1")
        expect(screen.dialog).to_contain_text("Why it was withheld: operator")
        screen.answer("Permit gas")
        expect(tile).to_contain_text("Gas permitted")

        screen.go("P-7")
        expect(screen.guide).to_be_visible()
        screen.click("Check…")
        screen.click("Test alarm")
        expect(screen.dialog).to_contain_text("The test withholds this chair")
        assert "test" not in api.alarms(session)
        screen.click("Test alarm")
        expect(screen.headline).to_have_text("Chair 1 Test alarm: confirm that you hear it")
        screen.hears(HIGH_HZ)
        expect(screen.dialog).to_contain_text("Alarms stand: Test alarm.")
        expect(screen.bar).not_to_contain_text(re.compile("Oxygen given|In danger|Faults"))
        screen.photograph("test-alarm")
        screen.answer("Close")
        screen.click("Permit gas for chair 1")
        screen.click("Permit gas")
        expect(screen.dialog.get_by_role("alert")).to_contain_text("alarm stands: Test alarm.")
        screen.bar.get_by_role("button", name="I heard it").click()
        expect(screen.log).to_contain_text("Test alarm heard")
        expect(screen.log).to_contain_text("Gas is not permitted: Test alarm")
        raised = screen.log.locator("li.alarm").filter(has_text="Test alarm raised.")
        expect(raised).to_have_count(1)
        expect(raised.locator("button")).to_have_count(0)
        screen.answer("Permit gas")
        expect(tile).to_contain_text("Gas permitted")

        cable.is_out = True
        expect(tile).to_contain_text("Gas: not known")
        screen.page.close()


def test_the_check_follows_each_chair_and_its_test_alarm(api, stream_name, look):
    sessions = [api.start(f"{stream_name}-{chair}") for chair in (1, 2)]
    screen = look(api.url)
    expect(screen.page.get_by_role("article")).to_have_count(2)
    screen.click("Check…")
    expect(screen.dialog).to_contain_text("Chairs 1, 2: The threshold is not calibrated.")
    api.patch(sessions[0], threshold=0.12)
    expect(screen.dialog).to_contain_text("Chair 2: The threshold is not calibrated.")

    second = screen.dialog.get_by_role("group", name="Chair 2", exact=True)
    # By key, since an alarm for the absent EEG may move these buttons at any moment.
    for place, answer in ((screen.bar, "End the test"), (second, "I heard it")):
        second.get_by_role("button", name="Test alarm").press("Enter")
        expect(second.get_by_role("button")).to_have_text("I heard it")
        place.get_by_role("button", name=answer).press("Enter")
        expect(second.get_by_role("button")).to_have_text("Test alarm")
    wanted = ["Test alarm raised", "Test alarm raised", "Test alarm heard"]
    wait_for(lambda: checks_logged(api, sessions[1]) == wanted, "one test to be heard")
    assert checks_logged(api, sessions[0]) == []


def test_a_start_asks_about_what_is_amiss_and_works_without_the_check(api, person, look):
    session = api.start(person.name, subject="P-7")
    screen = look(api.url)
    screen.excuse("status of 409", "status of 500")
    tile = screen.tile("P-7")

    def starts(words):
        expect(tile).to_have_attribute("data-phase", "exposure")
        wait_for(lambda: words in "".join(checks_logged(api, session)), words)
        api.patch(session, phase="baseline")
        expect(tile).to_have_attribute("data-phase", "baseline")

    expect(tile).to_contain_text(re.compile(r"\d calibrated"))
    # The first check finds nothing, so the page starts at once and is refused.
    screen.page.route("**/api/checks", lambda route: route.fulfill(json=[]), times=1)
    screen.click("Start exposure")
    expect(screen.dialog).to_contain_text("Nobody has confirmed that they hear the alarm")
    expect(screen.dialog).to_contain_text("Amiss: sound. Start anyway?")
    api.patch(session, limits={"pulse_high": None})
    screen.click("Start exposure")
    expect(screen.dialog.get_by_role("alert")).to_contain_text(re.compile("amiss.*Pulse high"))
    assert api.get(session)["phase"] == "baseline"
    screen.photograph("more-amiss")
    screen.answer("Start anyway")
    starts("The operator chose to start despite this")

    api.patch(session, limits={"pulse_high": 180})
    screen.click("Test sound")
    screen.answer("I heard it")
    wait_for(lambda: not any(f["is_amiss"] for f in api.get("/api/checks")[0]["findings"]), "order")
    with screen.page.expect_request(lambda request: request.method == "PATCH") as sent:
        screen.click("Start exposure")
    assert sent.value.post_data_json["despite"] == []
    starts("Nothing was amiss")

    screen.page.route("**/api/checks", lambda route: route.fulfill(status=500))
    screen.click("Start exposure")
    expect(screen.dialog).to_contain_text("The check could not be made.")
    screen.answer("Start exposure")
    expect(tile).to_have_attribute("data-phase", "exposure")
