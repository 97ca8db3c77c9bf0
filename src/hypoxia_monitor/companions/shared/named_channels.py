"""A recording's channels under the names by which people ask for them."""

from collections import Counter
from collections.abc import Sequence

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.channels import is_trigger, vital_channels
from hypoxia_monitor.core.signal.montage import site_of

_EARS = ("A1", "A2", "M1", "M2")
_SKIP = "-"


class Channels:
    """names: the site where each site occurs once, else the label, else ch1, ch2 and so on.

    eeg: the names of the scalp sites or, if there are none, of all but triggers and vital signs;
        in either case without those whose labels are in `bad`.
    """

    def __init__(
        self, source: Source, order: Sequence[str] | None, bad: Sequence[str] = ()
    ) -> None:
        self._labels = _labels(source, order)
        self._sites = [site_of(label) for label in self._labels]
        scalp = {i: site for i, site in enumerate(self._sites) if site and site not in _EARS}
        by_site = scalp if len(set(scalp.values())) == len(scalp) else {}
        self.names = _distinct([by_site.get(i, label) for i, label in enumerate(self._labels)])
        vitals = vital_channels(self._labels)
        others = [
            index
            for index, label in enumerate(self._labels)
            if label != _SKIP and not is_trigger(label) and index not in vitals
        ]
        self.eeg = [self.names[at] for at in scalp or others if source.ch_names[at] not in bad]

    def find(self, wanted: str) -> str:
        """The name of the channel with this name, label or site."""
        site, text = site_of(wanted), wanted.strip().casefold()
        for matches in (
            [name for name in self.names if name.casefold() == text],
            [self.names[i] for i, label in enumerate(self._labels) if label.casefold() == text],
            [self.names[i] for i, own in enumerate(self._sites) if site and own == site],
        ):
            if len(matches) == 1:
                return matches[0]
        raise InputError(
            f"There is no single channel {wanted!r}. Choose among {', '.join(self.names)}."
        )

    def pick(self, wanted: Sequence[str]) -> list[str]:
        return list(dict.fromkeys(map(self.find, wanted)))


def _labels(source: Source, order: Sequence[str] | None) -> list[str]:
    count = len(source.ch_names)
    if order is None:
        return [label.strip() for label in source.ch_names]
    if len(order) > count:
        raise InputError(
            f"{len(order)} labels were given for {count} channels. Give at most one for each."
        )
    return [*order, *[_SKIP] * (count - len(order))]


def _distinct(labels: list[str]) -> list[str]:
    counts = Counter(labels)
    return [
        f"ch{number}"
        if label in ("", _SKIP)
        else f"{label} #{number}"
        if counts[label] > 1
        else label
        for number, label in enumerate(labels, 1)
    ]
