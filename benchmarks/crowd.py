"""An operator's answer to an alarm while many viewers read a large archive, and while none does."""

import random
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import psutil

from benchmarks.table import Row, print_table
from tests.dashboard.people import seated
from tests.support.amplifier import streaming
from tests.support.service import service_process
from tests.support.waiting import wait_for

N_SESSIONS, N_SUBJECTS, N_VIEWERS, N_ACTIONS = 5000, 500, 100, 200
ACTIONS = {"acknowledge": "Acknowledge", "oxygen": "Oxygen given"}


def one_session(folder):
    with service_process(folder) as api, seated("first", speed=50):
        session = api.start("first", subject="S0")
        wait_for(lambda: api.get(session)["calibration"]["baseline"], "a baseline")
        api.patch(session, phase="exposure")
        for number in range(20):
            api.post(f"{session}/markers", text=f"marker {number}")
        api.post(f"{session}/oxygen")
        return api.post(f"{session}/end")["id"]


def copy_session(folder, first):
    """With its log. Epochs are read for one session at a time, so their number does not count."""
    with closing(sqlite3.connect(folder / "monitor.sqlite")) as database, database:
        [[record]] = database.execute("SELECT record FROM sessions")
        log = database.execute("SELECT * FROM log").fetchall()
        for n in range(1, N_SESSIONS):
            own, subject = f"copy-{n}", f"S{n % N_SUBJECTS}"
            at = (datetime.now(UTC) - timedelta(hours=n)).isoformat()
            copy = record.replace(first, own).replace('"S0"', f'"{subject}"')
            database.execute("INSERT OR IGNORE INTO subjects (code) VALUES (?)", [subject])
            database.execute(
                "INSERT INTO sessions VALUES (?,?,?,?,?)", [own, subject, at, at, copy]
            )
            places = ", ".join("?" * len(log[0]))
            database.executemany(f"INSERT INTO log VALUES ({places})", [(own, *r[1:]) for r in log])


def timed(api, path, method="POST"):
    began = time.perf_counter()
    assert api.http.request(method, path).status_code == 200
    return time.perf_counter() - began


def answers_ms(api, session):
    """The median and the 95th percentile of each action, taken at random moments."""
    rng, took = random.Random(0), {action: [] for action in ACTIONS}
    for action in list(ACTIONS) * N_ACTIONS:
        time.sleep(rng.uniform(0.02, 0.07))
        took[action].append(1000 * timed(api, f"{session}/{action}"))
    return {action: np.percentile(each, [50, 95]) for action, each in took.items()}


def among_viewers(api, session, first):
    paths = ["subjects", "outcomes", "sessions", f"sessions?offset={N_SESSIONS - 100}", "chairs"]
    paths += [f"sessions/{first}/history", session.removeprefix("/api/"), "streams"]
    command = [sys.executable, "-m", "benchmarks.load.viewers", api.url, str(N_VIEWERS), *paths]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as viewers:
        assert viewers.stdout.readline()
        return answers_ms(api, session), int(viewers.communicate()[0])


def main():
    with tempfile.TemporaryDirectory() as name:
        copy_session(folder := Path(name), first := one_session(folder))
        with service_process(folder) as api, streaming("chair"):
            session = api.start("chair", threshold=0.6)
            wait_for(lambda: "presyncope" in api.alarms(session), "an alarm")
            idle, memory = answers_ms(api, session), psutil.Process(api.process.popen.pid)
            before = memory.memory_info().rss
            timed(api, f"/api/sessions?offset={N_SESSIONS - 100}", "GET")
            page_mb = (memory.memory_info().rss - before) / 2**20
            crowded, n_reads = among_viewers(api, session, first)
            outcomes_s = min(timed(api, "/api/outcomes", "GET") for _ in range(3))
    rows = []
    for action, title in ACTIONS.items():
        ratios = crowded[action] / idle[action]
        words = "{:.0f}; {:.0f} ms, against {:.0f}; {:.0f} ms idle: {:.1f}; {:.1f} x".format(
            *crowded[action], *idle[action], *ratios
        )
        rows.append(Row(f"{title}: median; 95 %", words, "3 x at most", max(ratios) <= 3))
    rows.append(Row("Reads answered meanwhile", str(n_reads)))
    rows.append(Row("`/api/outcomes`, once read", f"{1000 * outcomes_s:.0f} ms"))
    rows.append(Row("Memory for the list's last page", f"{page_mb:.0f} MB"))
    print_table(rows)
