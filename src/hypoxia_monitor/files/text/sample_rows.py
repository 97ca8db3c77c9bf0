"""Tells rows of samples from a repeated header, a footer, and the cut end of a file."""

from collections.abc import Iterable, Iterator

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.channels import vital_channels
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.text.headings import Role
from hypoxia_monitor.files.text.layout import Layout
from hypoxia_monitor.files.text.rows import NumberedRow, is_comment, open_quote, read_rows

_ROWS_AT_A_TIME = 2048
_MAX_FOOTER_LINES = 10


class SampleRows:
    """A row that does not fit the layout is refused, except at the end, where it is left out."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._width = len(layout.columns)
        # Rows may leave off the cells at their end that only some rows fill.
        vitals = vital_channels([column.label for column in layout.columns])
        filled = {*layout.indices(Role.CHANNEL), *layout.indices(Role.TIME)[:1]} - {*vitals}
        self._least_width = max(filled, default=0) + 1
        self.left_out: list[NumberedRow] = []
        self.repeated_headers: list[int] = []

    def pieces(self, lines: Iterable[str]) -> Iterator[list[NumberedRow]]:
        """Rows of the layout's width, some at a time. lines: from the first sample on."""
        layout, piece = self._layout, list[NumberedRow]()
        for number, row in read_rows(lines, layout.delimiter, layout.n_leading + 1):
            self._check_quotes(number, row)
            if any(layout.header) and row[: len(layout.header)] == layout.header:
                self.repeated_headers.append(number)
            elif not is_comment(row[0]) and self._takes(number, row):
                piece.append((number, row + [""] * (self._width - len(row))))
            if len(piece) == 2 * _ROWS_AT_A_TIME:
                yield piece[:_ROWS_AT_A_TIME]
                del piece[:_ROWS_AT_A_TIME]
        if not piece:
            raise self._refusal()
        if len(piece) > 1 and self._ends_within_time(piece[-1][1], piece[-2][1]):
            self.left_out.insert(0, piece.pop())
        yield piece

    def _check_quotes(self, number: int, row: list[str]) -> None:
        """A quoted cell may go on below, but a stray quote must not swallow rows of samples."""
        for line in "".join(row).split("\n")[1:]:
            if line.count(self._layout.delimiter) >= max(self._least_width - 1, 2):
                raise open_quote(number)

    def _takes(self, number: int, row: list[str]) -> bool:
        is_padded_footer = self._least_width > 2 and not any(row[1:]) and not row[0][:1].isdigit()
        fits = len(row) >= self._least_width and not (any(row[self._width :]) or is_padded_footer)
        if not fits:
            self.left_out.append((number, row))
        if (fits and self.left_out) or len(self.left_out) > _MAX_FOOTER_LINES:
            raise self._refusal()
        return fits

    def _ends_within_time(self, last: list[str], before: list[str]) -> bool:
        """Such as 10:00:1 after 10:00:11.992; but not 12 after 11.996."""
        at = min(self._layout.indices(Role.TIME), default=0)
        is_last_cell = at > 0 and not any(last[at + 1 :])
        return is_last_cell and last[at] != before[at] and before[at].startswith(last[at])

    def _refusal(self) -> InputError:
        if not self.left_out:
            return InputError(Message("no_rows", "It has no rows of samples. Export it again."))
        number, row = self.left_out[0]
        remedy = Message("correct_line", "Correct or delete that line.")
        if self._layout.delimiter == "," and len(row) > self._width + 1:
            remedy = Message(
                "use_semicolons",
                "If commas also mark its decimals, save it with semicolons between the cells.",
            )
        return InputError(
            Message(
                "wrong_cell_count",
                "Line {line} ({start!r}) has {n} cells, where {expected} columns of samples are "
                "expected. {remedy}",
                line=number,
                start=self._layout.delimiter.join(row)[:40],
                n=len(row),
                expected=self._width,
                remedy=remedy,
            )
        )
