"""Which names a source stands for: the members of a series, and the files that lie beside each."""

import re
from collections.abc import Iterable

#: The viewer's own limit on the files of a series.
MAX_SERIES_FILES = 20_000

_NUMBER_RANGE = re.compile(r"(\d{1,15})\.\.(\d{1,15})(?:\.\.-?(\d{1,15}))?")
_LETTER_RANGE = re.compile(r"[a-z]\.\.[a-z]|[A-Z]\.\.[A-Z]")
#: What follows a file's name, or its stem, in the names of its overviews, masks, world files, indexes and the like.
_SIDECAR_ENDING = re.compile(
    r"(\.aux\.xml|(\.msk)?(\.ovr){0,2}|_rpc\.txt|-wal"
    r"|\.(\w\ww|tiff?w|jpe?gw|pngw|jp2w|wld|prj|tab|rpb|idx|index|shx|dbf|cpg))$",
    re.IGNORECASE,
)


def _check_count(count: int) -> None:
    if count > MAX_SERIES_FILES:
        raise ValueError(f"This series has over {MAX_SERIES_FILES:,} files, which is the limit. Open a part of it.")


def _count_inclusive(first: int, last: int, step: int = 1) -> range:
    numbers = range(first, last + 1, step) if first <= last else range(first, last - 1, -step)
    _check_count(len(numbers))
    return numbers


def _expand_range(text: str) -> list[str] | None:
    if _LETTER_RANGE.fullmatch(text):
        return [chr(code) for code in _count_inclusive(ord(text[0]), ord(text[-1]))]
    if not (match := _NUMBER_RANGE.fullmatch(text)):
        return None
    first, last, step = match.groups("1")
    width = max(len(first), len(last)) if re.match(r"0\d", first) or re.match(r"0\d", last) else 0
    return [str(number).zfill(width) for number in _count_inclusive(int(first), int(last), int(step) or 1)]


def _split_group(text: str, start: int) -> tuple[list[str], int] | None:
    """Returns the choices of the group that opens at `start`, and where it ends, or None if it never closes."""
    choices: list[str] = []
    choice_start, depth = start + 1, 0
    for at in range(start, len(text)):
        depth += {"{": 1, "}": -1}.get(text[at], 0)
        if depth == 0:
            return [*choices, text[choice_start:at]], at + 1
        if depth == 1 and text[at] == ",":
            choices.append(text[choice_start:at])
            choice_start = at + 1
    return None


def expand_braces(text: str) -> list[str]:
    """Expands braces as Bash does (its manual, section 3.5.1), and as the viewer does in the name of a series."""
    for brace in re.finditer(r"\{", text):
        if not (group := _split_group(text, brace.start())):
            continue
        choices, end = group
        words = [word for one in choices for word in expand_braces(one)] if choices[1:] else _expand_range(choices[0])
        if words:
            endings = expand_braces(text[end:])
            _check_count(len(words) * len(endings))
            return [text[: brace.start()] + word + ending for word in words for ending in endings]
    return [text]


def _list_self_and_parents(name: str) -> list[str]:
    parts = name.split("/")
    return ["/".join(parts[:count]) for count in range(len(parts), 0, -1)]


class NameSet:
    """Some paths or URLs, written with forward slashes, with everything below them and their sidecar files."""

    def __init__(self) -> None:
        self._names: set[str] = set()
        self._stems: set[str] = set()

    def update(self, names: Iterable[str]) -> None:
        """Adds some names."""
        for name in names:
            self._names.add(name.rstrip("/"))
            self._stems.add(re.sub(r"\.[^./]*$", "", name))

    def holds(self, name: str) -> bool:
        """Returns whether a name is one of these, or lies below one."""
        return any(one in self._names for one in _list_self_and_parents(name))

    def has_sidecar(self, name: str) -> bool:
        """Returns whether a name is that of a sidecar of one of these."""
        owner = _SIDECAR_ENDING.sub("", name, count=1)
        return owner != name and (owner in self._names or owner in self._stems)
