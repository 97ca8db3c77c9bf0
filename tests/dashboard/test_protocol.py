from tests.dashboard.protocol import FILE, declarations


def test_the_dashboard_is_typed_against_the_present_server():
    remedy = "run `python -m tests.dashboard.protocol`, then `npm run check`"
    assert FILE.read_text(encoding="utf-8") == declarations(), remedy
