import mimetypes
from pathlib import Path

import hypoxia_monitor
from tests.support.service import service_here

DASHBOARD = Path(hypoxia_monitor.__file__).with_name("dashboard")
TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def test_the_dashboards_types_do_not_depend_on_the_systems_list(tmp_path):
    for suffix in TYPES:
        mimetypes.add_type("text/plain", suffix)  # as the Windows registry may have it
    with service_here(tmp_path) as api:
        for suffix, expected in TYPES.items():
            path = next(DASHBOARD.rglob(f"*{suffix}")).relative_to(DASHBOARD).as_posix()
            answer = api.http.get(f"/dashboard/{path}")
            assert answer.headers["content-type"].partition(";")[0] == expected
