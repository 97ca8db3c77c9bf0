"""The subject's code in a session's recording, which changes when the session is moved.

A move appends the new code to the log. The earlier ones are then overwritten with blanks, so that
the file names one person only, and no byte has to change its place.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from hypoxia_monitor.files.xdf import session_format as layout
from hypoxia_monitor.files.xdf.chunks import Chunk, ChunkFile, Tag
from hypoxia_monitor.files.xdf.samples import decode_texts

_CODE = re.compile(rb'"subject": "((?:[^"\\]|\\.)*)"')


def blank_earlier_codes(path: Path) -> None:
    with path.open("r+b") as opened:
        for chunk, _, code in list(_codes(opened))[:-1]:
            opened.seek(chunk.start + code.start(1))
            opened.write(b" " * len(code[1]))


def filed_code(path: Path) -> str | None:
    """None unless the file is a session that can be read."""
    try:
        with path.open("rb") as opened:
            *_, (chunk, content, _) = _codes(opened)
        if chunk.tag == Tag.FILE_HEADER:
            header = layout.decode_session_header(content, path.name)
            return header.subject if header else None
        [(_, texts)] = decode_texts(content, layout.fixed_streams("")[layout.LOG_ID], 0.0)
        entry = layout.decode_entry(texts[0])
    except ValueError:
        return None
    return entry.subject if isinstance(entry, layout.Filing) else None


def _codes(opened: BinaryIO) -> Iterator[tuple[Chunk, bytes, re.Match[bytes]]]:
    file = ChunkFile(opened)
    for chunk in (each for each in file if isinstance(each, Chunk)):
        is_log = (chunk.tag, chunk.stream_id) == (Tag.SAMPLES, layout.LOG_ID)
        content = file.content(chunk) if is_log or chunk.tag == Tag.FILE_HEADER else b""
        if code := _CODE.search(content):
            yield chunk, content, code
