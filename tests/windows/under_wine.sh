# The part of .ci/windows that runs in the chroot.
set -euo pipefail
export LANG=C.UTF-8 USER=Иван HOME=/job WINEPREFIX=/job/wine WINEDEBUG=-all
# Wine's own copies of the C++ runtime would hide that a clean Windows has none.
export WINEDLLOVERRIDES='mscoree,mshtml=;ucrtbase=n,b;msvcp140,vcomp140=n'
cd /job/project

# The sound device is a file, which the tests read.
echo 'pcm.!default { type file; slave.pcm null; file "/job/loudspeaker" }' >~/.asoundrc
mkfifo /job/loudspeaker
cat <>/job/loudspeaker >>/job/heard.raw &

wineboot --init
wine reg add 'HKCU\Software\Wine\Drivers' /v Graphics /d null # windows without a screen
wine reg add 'HKCR\.css' /v 'Content Type' /d text/plain /f   # as some editors leave it
mkdir -p "$WINEPREFIX/dosdevices/unc/server/share"
wineserver --wait

program=$WINEPREFIX/drive_c/users/$USER/hypoxia-monitor-program
wine /python/python.exe /job/комплект/install.py </dev/null | cat

# Only pytest's own process sees the test tools, so the commands that it starts have just the kit.
pytest() {
  wine "$program/Scripts/python.exe" -c \
    'import site, sys; site.addsitedir("Z:/job/tools"); import pytest; sys.exit(pytest.main())' \
    -n0 "$@" </dev/null 2>&1 | cat
}
pytest -v --timeout=900 tests/windows/installed_kit.py tests/api/test_event_loop.py
du -s --apparent-size --block-size=MB /job/комплект "$program"
# Some tests read the docs that lie beside the source.
PYTHONPATH=Z:/job/project/src pytest -m 'not slow'
