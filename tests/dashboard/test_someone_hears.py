"""When no page can sound, the monitor's computer does: heard on a virtual sound device."""

import signal
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

from tests.dashboard.screen import HIGH_HZ, LOST_HZ, MEDIUM_HZ
from tests.support.loudspeaker import only_device, virtual_loudspeaker
from tests.support.service import service_here, service_process
from tests.support.waiting import wait_for

LONGEST_REST_S = 3  # between two bursts of a high alarm
THE_PAGES_BURST = """async ([name, rate]) => {
  const { burst } = await import("/dashboard/sound/tones.js");
  return [...burst(name, rate).getChannelData(0)];
}"""


@pytest.fixture
def speaker(tmp_path_factory):
    with virtual_loudspeaker(tmp_path_factory.mktemp("sound")) as device:
        yield device


def players_of(api):
    children = psutil.Process(api.process.popen.pid).children()
    return [each for each in children if not has_ended(each)]


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@contextmanager
def sounding_service(folder, speaker):
    with service_process(folder, env=speaker.environment) as api:
        try:
            yield api
        finally:
            with suppress(psutil.NoSuchProcess):
                for player in players_of(api):
                    player.kill()


def test_the_computer_sounds_unless_a_page_has_been_heard(tmp_path, speaker, stream_name, look):
    with sounding_service(tmp_path, speaker) as api:
        session = api.start(stream_name)
        speaker.hears(MEDIUM_HZ)
        api.patch(session, phase="exposure")
        speaker.hears(HIGH_HZ)
        api.post("/api/sound-pause")
        speaker.falls_silent(LONGEST_REST_S)
        api.post("/api/sound-pause", seconds=0)

        screen = look(api.url)
        screen.enable_sound()
        screen.hears(HIGH_HZ)
        speaker.record(2)
        assert speaker.pitch(LONGEST_REST_S + 1)  # It may have no speakers.
        screen.click("Test sound")
        screen.answer("I heard it")
        speaker.falls_silent(LONGEST_REST_S)
        speaker.hears(HIGH_HZ)  # since the alarm stands on
        screen.page.close()


def test_a_player_that_dies_or_hangs_is_replaced(tmp_path, speaker, stream_name):
    with sounding_service(tmp_path, speaker) as api:
        api.patch(api.start(stream_name), phase="exposure")
        for fault in (psutil.Process.suspend, psutil.Process.kill):
            speaker.hears(HIGH_HZ)
            [player] = players_of(api)
            fault(player)
            wait_for(lambda: has_ended(player) and players_of(api), "another")  # noqa: B023
            assert api.http.get("/healthz").status_code == 503
        speaker.hears(HIGH_HZ)


@pytest.mark.parametrize(("phase", "stop"), [("baseline", "SIGINT"), ("recovery", "SIGTERM")])
def test_a_stop_is_silent_only_if_nobody_is_at_risk(tmp_path, speaker, stream_name, phase, stop):
    def left_behind():
        own = str(tmp_path / "monitor.started")
        return [
            each for each in psutil.process_iter(["cmdline"]) if own in (each.info["cmdline"] or ())
        ]

    with sounding_service(tmp_path, speaker) as api:
        session = api.start(stream_name)
        if phase == "recovery":  # which has only just begun
            api.patch(session, phase="exposure")
            api.post(f"{session}/oxygen")
        api.process.popen.send_signal(signal.Signals[stop])
        assert api.process.popen.wait(30) == 0
    try:
        if phase == "recovery":
            speaker.hears(LOST_HZ)
            assert "Nobody watches chair 1" in api.process.output
            (tmp_path / "monitor.started").touch()
        wait_for(lambda: not left_behind(), "the player to end")
    finally:
        for player in left_behind():
            player.kill()


def test_a_service_that_hangs_or_dies_is_heard_until_the_next(tmp_path, speaker, stream_name):
    with sounding_service(tmp_path, speaker) as api:
        api.start(stream_name)
        api.post("/api/sound-pause")
        wait_for((tmp_path / "monitor.started").exists)
        [player] = players_of(api)
        try:
            api.process.popen.send_signal(signal.SIGSTOP)
            speaker.hears(LOST_HZ)
            api.process.popen.send_signal(signal.SIGCONT)
            speaker.falls_silent(LONGEST_REST_S)
            api.process.kill()
            speaker.hears(LOST_HZ)
            with sounding_service(tmp_path, speaker):
                wait_for(lambda: has_ended(player), "the old player to end by itself")
        finally:
            with suppress(psutil.NoSuchProcess):
                player.kill()


def test_the_lack_of_a_device_is_said_at_the_start_and_on_the_page(tmp_path, look):
    environment = only_device(tmp_path / "absent")
    with service_process(tmp_path, env=environment) as api:
        api.process.expect("cannot sound alarms: no sound device", timeout_s=30)
        [player] = players_of(api)
        screen = look(api.url)
        expect(screen.page.get_by_text("computer cannot sound alarms")).to_be_visible()
        screen.page.close()
    wait_for(lambda: has_ended(player), "the player to end by itself")
    with service_process(tmp_path, "--no-local-sound", env=environment) as api:
        assert not players_of(api)


def test_the_computer_and_the_page_play_the_same_signals(api, look):
    from hypoxia_monitor.monitor.sound.tones import SAMPLE_RATE, burst

    page = look(api.url).page
    for name in ("high", "medium", "lost"):
        theirs = page.evaluate(THE_PAGES_BURST, [name, SAMPLE_RATE])
        assert np.abs(np.array(burst(name)) / 2**15 - theirs).max() < 0.01


def test_only_an_operators_page_of_all_chairs_that_was_heard_counts(tmp_path, stream_name):
    tokens = {"operator_token": "operator-0123456789", "viewer_token": "viewer-0123456789"}
    viewer = {"additional_headers": {"Authorization": f"Bearer {tokens['viewer_token']}"}}
    with service_here(tmp_path, **tokens) as api:
        reports = []
        api.monitor.sound.note_audible_dashboard = lambda: reports.append(1)
        heard = "sound_heard"
        cases = [("", viewer, heard), ("?session=x", {}, heard), ("", {}, ""), ("", {}, heard)]
        for query, options, confirmation in cases:
            with api.socket(query, **options) as socket:
                socket.send(confirmation)
                socket.send("can_sound")
                wait_for(lambda: "heartbeat" in socket.recv(30))
        wait_for(lambda: reports)
    assert reports == [1]


def test_a_chair_that_is_missing_after_a_restart_goes_on_sounding(tmp_path, stream_name, look):
    with service_here(tmp_path / "first") as api:
        api.patch(api.start(stream_name, subject="P-7"), phase="exposure")
        screen = look(api.url)
        screen.excuse("net::ERR_", "WebSocket connection", "404")
        screen.enable_sound()
        expect(screen.headline).to_have_text("Chair 1 No EEG data: watch the subject")
    with service_process(tmp_path / "second", port=urlsplit(api.url).port):
        missing = screen.card("Missing chairs")
        expect(missing).to_contain_text("No longer monitored: Chair 1")
        expect(missing).to_contain_text("Chair 1 had this alarm: No EEG data")
        screen.hears(LOST_HZ)
        screen.click("Dismiss")
        screen.falls_silent()
        screen.page.close()


def test_the_sound_of_a_lost_service_outlasts_a_replugged_loudspeaker(
    tmp_path, tmp_path_factory, stream_name
):
    plug = tmp_path_factory.mktemp("sound")
    with (
        virtual_loudspeaker(plug) as first,
        service_process(tmp_path, env=first.environment) as api,
    ):
        api.patch(api.start(stream_name), phase="exposure")
        first.hears(HIGH_HZ)
        [player] = players_of(api)
    try:
        with pytest.raises(psutil.TimeoutExpired):  # It tries the device again after 3 s.
            player.wait(5)
        with virtual_loudspeaker(plug) as second:
            second.hears(LOST_HZ)
    finally:
        with suppress(psutil.NoSuchProcess):
            player.kill()
