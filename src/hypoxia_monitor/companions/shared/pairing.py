"""Which files of different groups are of one person."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.recording import Recording


def people(groups: Mapping[str, Sequence[Recording]]) -> tuple[dict[str, list[str]], str]:
    """For each group, a key for each of its files; and what the keys are."""
    for keys_of, ground in ((_subjects, "subject"), (_names, "name"), (_own_parts, "name")):
        keys = {group: keys_of(members) for group, members in groups.items()}
        are_distinct = all(len(set(own)) == len(own) and all(own) for own in keys.values())
        if are_distinct and max(Counter(k for own in keys.values() for k in own).values()) > 1:
            return keys, ground
    if len(set(map(len, groups.values()))) > 1:
        raise InputError(
            "The files' names do not match between the groups, so pairing goes by their order. "
            "Give groups with the same number of files, or leave out --paired."
        )
    return {group: list(map(str, range(len(own)))) for group, own in groups.items()}, "order"


def _subjects(recordings: Sequence[Recording]) -> list[str]:
    return [recording.session.subject if recording.session else "" for recording in recordings]


def _names(recordings: Sequence[Recording]) -> list[str]:
    return [recording.name.casefold() for recording in recordings]


def _own_parts(recordings: Sequence[Recording]) -> list[str]:
    """Without the words that all begin or end with: 1 of S01_rest, and 2 of S02_rest."""
    words = [re.findall(r"\d+|[^\W\d_]+", name) for name in _names(recordings)]
    for end in (0, -1):
        while all(words) and len({own[end] for own in words}) == 1:
            for own in words:
                own.pop(end)
    return [" ".join(word.lstrip("0") or "0" for word in own) for own in words]
