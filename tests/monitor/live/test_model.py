"""A seeded mix of dangers, answers, slips of two operators, and faults, with default settings.

The monitor is the real one, from the inlets to the database on a disk that really fills up. LSL,
the player and the clocks are stood in for, and the test drives the engine loop, so that an hour
passes in seconds and a seed always runs alike.
"""

import random
import time
from collections import Counter
from contextlib import suppress
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from hypoxia_monitor.api.service_settings import Settings
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.monitor import engine, service, task
from hypoxia_monitor.monitor.live import actions
from hypoxia_monitor.monitor.live.inputs import connector
from hypoxia_monitor.monitor.lsl import selection
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.models.changes import SessionChange
from hypoxia_monitor.monitor.models.checks import CheckItem
from hypoxia_monitor.monitor.models.plans import SessionPlan
from hypoxia_monitor.monitor.sound import speaker
from hypoxia_monitor.monitor.storage.folder import DataFolder
from tests.dashboard.people import second_of
from tests.support.calendar import set_calendar
from tests.support.stand_ins import VITALS, Inlet, Player, Sender, at_once

LONGEST_SILENCE_S = 20
# Only these count as a warning of each danger. A yellow alarm about the disk is none.
WARNINGS = {
    "slowing": {"presyncope", "flat_eeg", "no_data"},
    "low SpO2": {"spo2_low", "no_vitals"},
    "gas without an exposure": {"unmarked_exposure", "no_vitals"},
    "no EEG in exposure": {"no_data"},
    "no oximeter in exposure": {"no_vitals"},
}
# Whoever acknowledges one of these accepts 2 minutes of quiet. Slowing gets no more than 20 s.
ACCEPTABLE = {"no_data", "no_vitals", "spo2_low", "unmarked_exposure"}
LIMITS = {
    "spo2_low": (60, 8),
    "pulse_low": (45, 4),
    "pulse_high": (160, 280),
    "pulse_drop": (25, 250),
}


class Lab:
    """now: LSL's clock, which leaves out `slept_s`. limits: as the operators believe them to be."""

    def __init__(self, seed, disk, monkeypatch):
        self.rng, self.disk, self.now = random.Random(seed), disk, 1000
        ours, theirs = [("", ""), ("shared", "shared"), ("1" * 16, "2" * 16)][seed % 3]
        self.ours, self.twin = Sender("subject", ours), Sender("another", theirs)
        self.oximeter = Sender("subject", "clip", "eeg-vitals", VITALS)
        self.watched, self.seen, self.silent_s = set(), Counter(), Counter()
        self.is_slowing = self.is_full = self.has_met_twin = self.trusts_muted_page = False
        self.paused_until = self.slept_s = self.fault_at = 0
        self.spo2, self.calendar_off_s = 98, time.time()
        self.accepted_until, self.dialogs, self.players = Counter(), {}, []
        self.limits = {"spo2_low": 55, "pulse_low": 40, "pulse_high": 180, "pulse_drop": 30}
        self.must_withhold_gas = False
        self._stand_in(monkeypatch)
        self._switch(self.ours)
        self._switch(self.oximeter)
        self._boot()

    def _stand_in(self, monkeypatch):
        self.discovery = discovery = service.Discovery()
        lsl = SimpleNamespace(local_clock=lambda: float(self.now))
        monkeypatch.setattr(service, "load_lsl", lambda: lsl)
        monkeypatch.setattr(service, "Discovery", lambda: discovery)
        monkeypatch.setattr(connector, "Inlet", Inlet)
        monkeypatch.setattr(speaker, "PlayerProcess", partial(Player, self.players))
        monkeypatch.setattr(task.Task, "start", lambda self: None)
        for module in (connector, speaker):
            monkeypatch.setattr(module, "in_background", at_once)
        for module in (engine, selection):
            monkeypatch.setattr(module, "uptime", lambda: self.now + self.slept_s)
        set_calendar(lambda: self.now + self.slept_s + self.calendar_off_s, monkeypatch)

    def _boot(self):
        self.monitor = service.Monitor(DataFolder(self.disk.path), False, local_sound=True)
        self.discovery.finished_at = self.now
        self.monitor.start()
        self.paused_until, self.trusts_muted_page = 0, False
        self.accepted_until.clear()
        self.must_withhold_gas = bool(self.monitor.sessions)
        if not self.monitor.sessions:
            assert not self._is_at_risk(), "a person at risk was not resumed"
            self.twin.found, self.has_met_twin, self.is_slowing, self.spo2 = None, False, False, 98
            self.ours.found, self.oximeter.found = None, None
            self._switch(self.ours), self._switch(self.oximeter)
            own = self.limits if self.seen else {}  # The first session has no setting at all.
            self.monitor.roster.start(
                Settings().complete(SessionPlan(stream="eeg", limits=own)), "A"
            )
            self.phase = "baseline"
        [self.session] = self.monitor.sessions

    def _is_at_risk(self):
        view = getattr(self, "session", None) and self.session.view
        return view and (view.phase == "exposure" or any(alarm.danger for alarm in view.alarms))

    def _search(self):
        if self.discovery._is_requested.is_set():
            self.discovery._is_requested.clear()
            found = [each.found for each in (self.ours, self.twin, self.oximeter) if each.found]
            self.discovery.latest, self.discovery.finished_at = found, self.now

    def _switch(self, sender):
        about = sender.name, "EEG", sender.source_id, "pc", str(self.rng.random())
        shape = sender.source.sfreq, len(sender.source.ch_names), False
        sender.found = None if sender.found else Found(*about, *shape, info=(self, sender))

    def _is_connected(self):
        inlet = self.session.eeg.connector.inlet
        return self.ours.found and inlet and inlet.found is self.ours.found

    def pass_time(self, seconds):
        for _ in range(seconds):
            self.now += 1
            self.ours.unsent[:] = [second_of(self.now, self.is_slowing)]
            self.twin.unsent[:] = [second_of(self.now + 40, False)]
            self.oximeter.unsent[:] = [np.array([[self.spo2], [70.0]])]
            self._search()
            if self.trusts_muted_page:
                self.monitor.sound.note_audible_dashboard()
            self.monitor.engine.step()
            assert self.monitor.is_healthy() or self.now < self.fault_at + 70
            self._check()

    def _dangers(self):
        is_exposed, has_limit = self.phase == "exposure", self.limits["spo2_low"]
        return {
            "slowing": self.is_slowing,
            "low SpO2": has_limit and self.spo2 < has_limit,
            "gas without an exposure": has_limit and self.spo2 < 90 and self.phase == "baseline",
            "no EEG in exposure": is_exposed and not self._is_connected(),
            "no oximeter in exposure": is_exposed and has_limit and not self.oximeter.found,
        }

    def _check(self):
        view = self.session.view
        assert self.watched <= {"subject"}, "the chair has changed its sender unconfirmed"
        assert view.phase == self.phase, "the phase has changed unasked"
        assert vars(view.limits).items() >= self.limits.items(), "a limit has changed untold"
        is_playing = self.players[-1].playing in ("high", "medium")
        heard = {alarm.kind for alarm in view.alarms if alarm.sounding and is_playing}
        accepted = {each.kind for each in view.alarms if self.now < self.accepted_until[each.kind]}
        for danger, is_there in self._dangers().items():
            is_known = WARNINGS[danger] & (heard | accepted) or self.now < self.paused_until
            self.silent_s[danger] = self.silent_s[danger] + 1 if is_there and not is_known else 0
            assert self.silent_s[danger] <= LONGEST_SILENCE_S, f"{danger}, silent: {view.alarms}"
            self.seen[danger] += bool(is_there and WARNINGS[danger] & heard)
        self.seen["heard"] += self.is_slowing and "presyncope" in heard
        self.seen["refused"] += view.connection.state == "replaced"
        self._check_gas(view)

    def _check_gas(self, view):
        is_exposed = self.phase == "exposure"
        self.must_withhold_gas |= any(
            alarm.priority == "high" or (is_exposed and alarm.kind in ("no_vitals", "poor_signal"))
            for alarm in view.alarms
        )
        is_permitted = self.session.reading().gas_permitted
        assert not is_permitted or (is_exposed and not self.must_withhold_gas), "gas by itself"
        self.seen["gas permitted"] += is_permitted

    def _save(self, **change):
        """Whether it was taken."""
        try:
            actions.change(self.session, SessionChange(**change), self.rng.choice("AB"))
        except InputError as error:
            self.seen[str(error).coded["code"]] += 1
            return False
        return True

    def _note_answer(self, alarm):
        if alarm.kind in ACCEPTABLE:
            self.accepted_until[alarm.kind] = self.now + 120
        elif alarm.kind == "presyncope" and alarm.sounding:  # They have seen it, if not heard it.
            self.silent_s["slowing"] = 0

    def collapse_or_recover(self):
        self.is_slowing = not self.is_slowing

    def turn_gas_on_or_off(self):
        self.spo2 = self.rng.choice([75, 45]) if self.spo2 == 98 else 98

    def acknowledge(self):
        for alarm in self.session.view.alarms:
            actions.acknowledge(self.session, alarm.kind, "A")
            self._note_answer(alarm)
        with suppress(InputError):
            actions.permit_gas(self.session, "A")
            self.must_withhold_gas = False

    def give_oxygen(self):
        for alarm in self.session.view.alarms:
            if alarm.danger:
                self._note_answer(alarm)
        actions.oxygen_given(self.session, "B")
        self.phase, self.spo2, self.must_withhold_gas = "recovery", 98, True

    def pause(self):
        seconds = self.rng.choice([0, 10, 40])
        self.monitor.pause_sound(seconds, "A")
        self.paused_until = self.now + seconds

    def open_or_save_dialog(self):
        """Each operator saves the whole form as it was when they opened it, with one change."""
        operator = self.rng.choice("AB")
        if operator not in self.dialogs:
            self.dialogs[operator] = dict(self.limits)
            return
        seen, name = self.dialogs.pop(operator), self.rng.choice(["spo2_low", *LIMITS])
        limit = self.rng.choice([None, *LIMITS[name]]) if seen[name] else LIMITS[name][0]
        if self._save(limits=seen | {name: limit}, was={"limits": seen}):
            assert limit != LIMITS[name][1], "a mistyped limit was taken"
            self.limits[name] = limit
            told = self.monitor.archive.history(self.session.id).log[-1].entry.text
            assert limit or told == f"Alarms turned off: {name}"
            self.seen["turned off"] += not limit

    def start_exposure(self):
        """The other operator may give oxygen while the question is open."""
        seen = {"oxygen_given_s": self.session.view.oxygen_given_s}
        if is_overtaken := self.rng.random() < 0.3:
            self.give_oxygen()
        despite = list(CheckItem) if self.now % 3 else None  # or else a program starts it
        if self._save(phase="exposure", was=seen, despite=despite):
            assert not is_overtaken, "oxygen was overridden"
            self.must_withhold_gas &= not despite or self.phase == "exposure"
            self.phase = "exposure"

    def apply_bare_protocol(self):
        assert self._save(protocol={"name": str(self.now)})

    def trust_a_muted_page(self):
        self.trusts_muted_page = True

    def hang_player(self):
        self.players[-1].kill()
        self.fault_at = self.now
        # An acknowledgement uses up all 20 s, so a hang just then adds the time to notice it.
        if any(a.kind == "presyncope" and not a.sounding for a in self.session.view.alarms):
            self.silent_s["slowing"] = min(self.silent_s["slowing"], LONGEST_SILENCE_S - 5)

    def step_calendar(self):
        was_connected = self._is_connected()
        self.calendar_off_s += self.rng.choice([-3600, 3600])
        self.pass_time(3)
        assert self._is_connected() or not was_connected, "judging has stopped"

    def sleep(self):
        before_s = self.session.time.now_s()
        self.slept_s += 25
        self.pass_time(1)
        assert self.session.time.now_s() >= before_s + 25, "the exposure's clock has slept too"
        assert "monitor_fault" in {alarm.kind for alarm in self.session.view.alarms}

    def lose_or_restart_sender(self):
        self._switch(self.ours)

    def lose_or_restart_oximeter(self):
        self._switch(self.oximeter)

    def start_or_stop_twin(self):
        """One that was never seen beside ours, and stored as such, cannot be told from it."""
        if self.has_met_twin or (self._is_connected() and not self.is_full):
            self._switch(self.twin)
            self.pass_time(0 if self.has_met_twin else 9)
            self.has_met_twin = True

    def put_sender_right(self):
        """The operator stops the twin, starts the subject's sender, and confirms it if asked."""
        self.twin.found = None
        if not self.ours.found:
            self._switch(self.ours)
        self.pass_time(3)
        if self.session.view.connection.state == "replaced":
            actions.confirm_sender(self.session, "A")

    def fill_or_free_disk(self):
        self._await_disk()
        self.is_full = not self.is_full
        (self.disk.fill if self.is_full else self.disk.free)()

    def crash_and_restart(self):
        self._await_disk()
        self.crash()
        self._boot()

    def press_ctrl_c_and_come_back(self):
        self._await_disk()
        self.crash(on_purpose=True)
        left_behind = self.players[-1].playing, self.players[-1].lost_for_s
        assert left_behind == ("lost", np.inf) or not self._is_at_risk(), "a silent stop"
        self.seen["stopped at risk"] += bool(self._is_at_risk())
        self.now += self.rng.choice([10, 31 * 60])
        self._boot()

    def _await_disk(self):
        """Until the database has everything, or on a full disk the reserve has."""
        journal = self.monitor.archive.journal
        while not journal.queue.flush(0.05):
            held = journal._reserve.held.records
            if self.is_full and journal.latest(self.session.id) in held:
                return

    def crash(self, on_purpose=False):
        for queue in (self.monitor.archive.journal.queue, self.session.recorder.queue):
            queue._write = lambda batch: None
        self.monitor.close(on_purpose)


EVENTS = {
    Lab.collapse_or_recover: 4,
    Lab.turn_gas_on_or_off: 3,
    Lab.acknowledge: 6,
    Lab.give_oxygen: 1,
    Lab.pause: 1,
    Lab.open_or_save_dialog: 8,
    Lab.start_exposure: 3,
    Lab.apply_bare_protocol: 1,
    Lab.trust_a_muted_page: 1,
    Lab.hang_player: 1,
    Lab.step_calendar: 1,
    Lab.sleep: 1,
    Lab.lose_or_restart_sender: 2,
    Lab.lose_or_restart_oximeter: 1,
    Lab.start_or_stop_twin: 3,
    Lab.put_sender_right: 3,
    Lab.fill_or_free_disk: 1,
    Lab.crash_and_restart: 1,
    Lab.press_ctrl_c_and_come_back: 1,
}
OUTCOMES = (
    *("heard", "refused", "turned off", "stopped at risk", "gas permitted"),
    *("saved_meanwhile", "oxygen_meanwhile", "impossible_limit"),
)


@pytest.mark.parametrize("seed", range(3))
def test_every_danger_is_heard_within_20_s_and_nothing_changes_untold(seed, disk, monkeypatch):
    lab = Lab(seed, disk, monkeypatch)
    try:
        lab.pass_time(80)
        lab.turn_gas_on_or_off()  # and nobody starts the exposure
        lab.pass_time(30)
        for event in lab.rng.choices(list(EVENTS), list(EVENTS.values()), k=300):
            print(lab.now, event.__name__)
            lab.seen[event] += 1
            event(lab)
            lab.pass_time(lab.rng.choice([1, 2, 5, 12, 30]))
    finally:
        lab.crash()
    assert [each for each in (*EVENTS, *WARNINGS, *OUTCOMES) if not lab.seen[each]] == []
