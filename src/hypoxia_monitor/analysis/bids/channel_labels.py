"""Channel labels without free text. A label may be a stream's name, and that a person's."""

import re

from hypoxia_monitor.core.signal.channels import ChannelKind, kind_of
from hypoxia_monitor.core.signal.montage import sites_in
from hypoxia_monitor.files.signals import SignalType

_WORD = (
    r"(fp|af[pf]?|ff[ct]|fcc?|ftt?|c?cp|cpp|t?tp|tpp|p?po|poo|oi|[nfctpoi])(z|10|[1-9])h?|[am][12]"
    r"|eeg|ref|avg?|le|pol|ch|channel|ex[gt]|bip|device"
    r"|aux|misc|bio|e[ck]g|[hvlr]?eog|emg|eda|gsr|ppg|pleth|s[pa]o2|pulse|heart|rate|hr|pr|bpm"
    r"|(fi|fe|p?et|v)?c?o2|gas|resp(iration)?|breathing|flow|ventilation|v[et]|temp(erature)?"
    r"|[sdma]?bp|map|sys|dia|pressure|altitude|acc(el)?|gyro|[xyz]|left|right|i{1,3}|impedance"
    r"|status|trig(ger)?|sti|stim|markers?|events?|counter|photic|photo"
    r"|ээг|экг|эог|эмг|чсс|пульс|дыхание"
)
_PLAIN = re.compile(rf"({_WORD})([ _.-]*({_WORD})){{0,3}}[ _.#-]*[0-9]{{0,2}}", re.I)


def is_plain_label(label: str) -> bool:
    return _PLAIN.fullmatch(label) is not None


def plain_label(label: str, signal_type: SignalType | None, number: int, code: str) -> str:
    """The label if all its words are the field's, or else one that says what the channel is.

    code: the subject's, which may look like an electrode, as P12 does.
    """
    has_code = code and re.search(rf"(?<![^\W_]){re.escape(code)}(?![^\W_])", label, re.I)
    if is_plain_label(label) and not has_code:
        return label
    if signal_type not in (None, SignalType.OTHER):
        return f"{signal_type.name.replace('SPO', 'SpO')} {number}"
    if signal_type is None and (sites := sites_in(label)):
        # The second electrode stays, or a bipolar channel would pass for a referential one.
        return "-".join(sites[:2])
    return f"Trigger {number}" if kind_of(label) is ChannelKind.TRIGGER else f"Ch{number}"
