"""Whose a session is, and erasing and backing up what is stored."""

import re
import zipfile

from playwright.sync_api import expect

from hypoxia_monitor.api import downloads
from hypoxia_monitor.files.origin import Origin
from tests.dashboard.people import seated
from tests.dashboard.screen import LAPTOP

NOTES = "<b>asthma</b>, keep the inhaler near"


def ended(api, stream, subject):
    session = api.start(stream, subject=subject)
    api.post(f"{session}/end")
    return session


def row(screen, code):
    return screen.page.get_by_role("row", name=re.compile(rf"^{code}\b"))


def test_a_near_code_leads_to_the_persons_faint_and_notes(api, stream_name, look):
    api.post("/api/subjects", code="S-01", notes=NOTES)
    with seated(stream_name, speed=1, origin=Origin.LIVE):
        first = api.start(stream_name, subject="SO1")
        api.post(f"{first}/markers", text="fainted")
        api.post(f"{first}/end")
        api.patch(first, subject="S-01")
        screen = look(api.url, **LAPTOP)
        screen.click("Seat a group…")
        screen.dialog.get_by_label("Subject in chair 2").fill("SO1")
        screen.click("Use S-01")
        expect(screen.dialog.locator("[data-chair='2']")).to_contain_text(NOTES)
        screen.answer("Cancel")

        screen.click("New session")
        code = screen.dialog.get_by_label("Subject")
        code.fill("s-01")
        expect(screen.dialog).to_contain_text(re.compile("A known subject.*Fainted on.*asthma"))
        code.fill("s1")
        expect(screen.dialog).not_to_contain_text("Fainted on")
        screen.click("Use S-01")
        expect(code).to_have_value("S-01")
        screen.dialog.get_by_role("radio", name=stream_name).check()
        screen.answer("Start session")
        expect(screen.card("Subject").get_by_text(NOTES)).to_be_in_viewport()
        screen.go("Chairs")
        expect(screen.tile("S-01").get_by_role("img", name="Has notes")).to_be_visible()


def test_swapped_people_are_moved_and_both_histories_say_so(api, stream_name, look):
    one, other = (api.start(f"{stream_name}-{n}", subject=f"S-0{n}") for n in (1, 2))
    screen = look(api.url, **LAPTOP)
    screen.excuse("status of 409")
    screen.go("S-01")
    screen.click("Move…")
    screen.dialog.get_by_label("Subject").fill("s-02")
    expect(screen.dialog).to_contain_text("Chair 2: s-02 is in this chair too")
    screen.answer("Move")
    expect(screen.log).to_contain_text("Moved from S-01 to S-02")

    api.post(f"{other}/end")
    screen.page.goto(f"{api.url}/#{other.removeprefix('/api')}")
    expect(screen.page.get_by_text("Ended: not monitored")).to_be_visible()
    screen.click("Move…")
    screen.dialog.get_by_label("Subject").fill("S-01")
    api.patch(other, subject="S-03")
    expect(screen.dialog).to_contain_text("filed under S-03 now")
    screen.click("Move")
    expect(screen.dialog.get_by_role("alert")).to_contain_text("Someone else has changed this")
    screen.answer("Move")
    assert [api.get(each)["subject"] for each in (one, other)] == ["S-02", "S-01"]
    screen.go("Subjects")
    for code in ("S-01", "S-02"):
        expect(row(screen, code)).to_contain_text("Session moved from S-01 to S-02")


def test_a_subject_is_renamed_and_merged_only_after_a_question(api, stream_name, look):
    session = ended(api, stream_name, "P-7")
    api.post("/api/subjects", code="S-01", notes=NOTES)
    screen = look(api.url, **LAPTOP)
    screen.go("Subjects")
    screen.click("Add subject…")
    screen.dialog.get_by_label("Code").fill("S 1")
    screen.click("Use S-01")
    expect(screen.dialog).to_contain_text("in the list already")
    screen.answer("Cancel")
    row(screen, "P-7").get_by_role("button", name="Rename…").click()
    screen.answer("Rename", {"New code": "P-8"})
    expect(row(screen, "P-8")).to_contain_text("Formerly P-7")

    row(screen, "P-8").get_by_role("button", name="Rename…").click()
    screen.dialog.get_by_label("New code").fill("s01")
    screen.click("Use S-01")
    screen.click("Rename")
    expect(screen.dialog.get_by_role("alert")).to_contain_text("Are P-8 and S-01 one person?")
    assert api.get(session)["subject"] == "P-8"
    screen.answer("Merge")
    expect(row(screen, "S-01")).to_contain_text("Formerly P-7, P-8")
    assert api.get(session)["subject"] == "S-01"


def test_what_is_erased_leaves_every_tab(api, stream_name, look):
    first, second = (ended(api, stream_name, "GONE-1") for _ in range(2))
    api.patch(f"/api/subjects/{api.get('/api/subjects')[0]['id']}", notes=NOTES)
    running = api.start(stream_name, subject="GONE-1")
    api.patch(running, subject="S-02")
    screen = look(api.url, **LAPTOP)
    past, chair = (look(api.url, beside=screen) for _ in range(2))
    for tab, session in ((screen, first), (past, second), (chair, running)):
        tab.page.goto(f"{api.url}/#{session.removeprefix('/api')}")
        expect(tab.page.get_by_role("main")).to_contain_text("GONE-1")

    screen.click("Erase…")
    expect(screen.dialog).to_contain_text("cannot be undone")
    expect(screen.dialog.get_by_role("button", name="Cancel")).to_be_focused()
    screen.answer("Erase session")
    expect(screen.page.get_by_role("row", name="GONE-1")).to_have_count(1)
    assert first.rpartition("/")[2] not in screen.held()

    past.excuse("status of 404")
    past.click("Move…")
    screen.go("Subjects")
    row(screen, "GONE-1").get_by_role("button", name="Erase…").click()
    screen.dialog.get_by_label("Type the code").fill("GONE-2")
    screen.click("Erase subject")
    expect(screen.dialog.get_by_role("alert")).to_contain_text("Nothing was erased")
    screen.answer("Erase subject", {"Type the code": "GONE-1"})
    screen.page.get_by_text("Erasures: 2").click()
    expect(screen.page.get_by_text("A subject was erased")).to_be_visible()
    expect(past.page.get_by_role("main")).to_contain_text("It may have been erased")
    expect(chair.log).to_contain_text("Moved from *** to S-02")
    for tab in (screen, past, chair):
        assert set(re.findall("GONE|asthma|S-02", tab.held())) == {"S-02"}


def test_a_backup_goes_straight_to_the_disk_and_its_failure_is_told(api, stream_name, look):
    ended(api, stream_name, "S-01")
    screen = look(api.url, **LAPTOP)
    screen.excuse("status of 429", "frame-ancestors")
    screen.go("Sessions")
    screen.click("Back up…")
    expect(screen.dialog).to_contain_text("hypoxia-monitor restore FILE")
    with downloads.slot(), downloads.slot():
        screen.answer("Download backup")
        expect(screen.page.get_by_role("status")).to_contain_text("No backup was made")
    screen.click("Back up…")
    with screen.page.expect_download(timeout=120_000) as download:
        screen.answer("Download backup")
    assert download.value.url == f"{api.url}/api/backup"
    assert zipfile.is_zipfile(download.value.path())
