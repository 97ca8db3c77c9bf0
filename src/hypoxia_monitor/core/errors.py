"""The one error that is shown to people, and the words for those of the system."""

import errno

from hypoxia_monitor.core.wording import Message

# With this in its environment, a command also prints its notes, errors and their codes as JSON.
WANTS_CODES = "HYPOXIA_CODED_ERRORS"
DLL_ADVICE = (
    "Windows probably lacks msvcp140.dll. Run the offline kit's install.py again, or install the "
    "Microsoft Visual C++ Redistributable (vc_redist.x64.exe)."
)

_SYSTEM_CAUSES: dict[object, str] = {
    errno.ENOSPC: Message("no_space", "No space left on device"),
    errno.EACCES: Message("no_permission", "Permission denied"),
    errno.EIO: Message("io_error", "Input/output error"),
    errno.EROFS: Message("read_only", "Read-only file system"),
    errno.ENOENT: Message("no_such_path", "No such file or directory"),
}


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


def cause_in_words(error: Exception) -> str:
    """The system's or a library's own words, with a code where they are the usual ones."""
    words = getattr(error, "strerror", None) or str(error)
    usual = _SYSTEM_CAUSES.get(getattr(error, "errno", None), "")
    return usual if usual == words else words


class ConflictError(InputError):
    """A request that the present state does not allow."""
