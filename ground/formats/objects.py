"""Which of a file's records are of one object, and which object is wanted."""

import re
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from ground.errors import InputError

_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # the first digit of 100,000 to 339,999
_UNASSIGNED = re.compile(r"UNKNOWN|UNK|TB[ACD]|N/?A|NONE|NULL|UNASSIGNED|[-?0]*")
_DESIGNATOR = re.compile(r"\d{4}-\d{3}[A-Z]{1,3}")
_MOST_LISTED = 5


class ObjectError(InputError):
    """The file does not settle which object is meant."""


class Identity(NamedTuple):
    """What one record says of its object. Any part may be missing."""

    number: int  # in the catalogue
    designator: str
    name: str
    alias: str = ""  # answers to `object`, and tells no two objects apart

    def __str__(self) -> str:
        name, *more = [str(part) for part in (self.name, self.number, self.designator) if part] or [
            "an unnamed object"
        ]
        return f"{name} ({', '.join(more)})" if more else name


def identify(number: str, designator: str, name: str) -> Identity:
    """Beside a catalogue number, anything but a whole designator is a placeholder for one."""
    count, designator, name = _catalogue_number(number), _designator(designator), _plain(name)
    if _UNASSIGNED.fullmatch(designator):
        designator = ""
    if count and not _DESIGNATOR.fullmatch(designator):
        return Identity(count, "", name, designator)
    return Identity(count, designator, name)


def identify_by_name(name: str) -> Identity:
    """From one such as "99942 Apophis (2004 MN4)", "Mars (499)" or "2P/Encke"."""
    whole = name.upper()
    short, codes = whole.partition("(")[0].strip(), re.findall(r"\(([^()]*\d[^()]*)\)", whole)
    designator = codes[-1] if codes else whole
    if numbered := re.fullmatch(r"(\d{1,9}) (?![A-Z]{2}\d*$)(.+)", short):  # not "2010 TK7"
        return Identity(int(numbered[1]), designator, numbered[2], short)
    comet = re.match(r"\d+[PDI](-[A-Z]+)?(?=/)", whole)
    return Identity(0, designator, short, comet[0] if comet else whole)


def choose_object(
    identities: Collection[Identity],
    wanted: str | int | None,
    path: Path,
    place: str = "under [orbit]",
) -> tuple[list[Identity], tuple[str, ...]]:
    """All the identities of the wanted object, or of the only one; and any warning.

    `place` is where the scenario takes the key `object`.
    """
    objects = _group(identities)
    if wanted is None:
        if sum(bool(each[0].number or each[0].designator) for each in objects) > 1:
            raise ObjectError(
                f"{path} holds {len(objects):,} different objects: {_listed(objects)}. Choose one"
                f" with `object` {place}, by its name or catalogue number."
            )
        named = [each for each in objects if any(each[0])]
        warning = (
            f"{path} names {_listed(named)}, which are taken for one object. If they are not,"
            f" choose one with `object` {place}"
        )
        return list(identities), (warning,) if len(named) > 1 else ()
    word = _plain(str(wanted))
    number, designator = _catalogue_number(word), _designator(word)
    if found := [each for each in objects if number and each[0].number == number]:
        return [identity for each in found for identity in each], ()
    found = [
        each
        for each in objects
        if any(word == i.name or designator in (i.designator, i.alias) for i in each)
    ]
    if len(found) > 1:
        raise ObjectError(
            f"{len(found):,} objects in {path} are called {word}: {_listed(found)}. Choose one by"
            " its catalogue number or designator."
        )
    if not found:
        names = {identity.name for identity in identities}
        near = sorted(name for name in names if word in name) or get_close_matches(word, names, 1)
        advice = f"Did you mean {near[0]}?" if near else f"It holds {_listed(objects)}."
        raise ObjectError(f"{path} has no object {word}. {advice}")
    return found[0], ()


def _group(identities: Collection[Identity]) -> list[list[Identity]]:
    """A record joins a fuller one that shares the best mark it has. The fullest comes first."""
    objects: list[list[Identity]] = []
    homes: dict[tuple[object, ...], list[Identity]] = {}
    for identity in sorted(identities, key=lambda i: (not i.number, not i.designator, not i.name)):
        number, designator, name, _ = identity
        marks = [(number, designator, ""), (number, "", ""), (0, designator, "")]
        marks = [*filter(any, marks), (0, "", name)]
        if (home := homes.get(marks[0])) is None:
            objects.append(home := [])
        home.append(identity)
        for mark in marks:
            homes.setdefault(mark, home)
    return objects


def _listed(objects: list[list[Identity]]) -> str:
    listed = ", ".join(str(each[0]) for each in objects[:_MOST_LISTED])
    more = len(objects) - _MOST_LISTED
    return f"{listed} and {more:,} more" if more > 0 else listed


def _plain(text: str) -> str:
    return " ".join(text.upper().split())


def _catalogue_number(text: str) -> int:
    """Zero if there is none."""
    if match := re.fullmatch(rf"([{_ALPHA_5}])(\d{{4}})", text := _plain(text)):
        return (10 + _ALPHA_5.index(match[1])) * 10_000 + int(match[2])
    return int(match[1]) if (match := re.fullmatch(r"(\d{1,18})(\.0*)?", text)) else 0


def _designator(text: str) -> str:
    """A TLE's 24001A is 2024-001A."""
    if match := re.fullmatch(r"(\d\d)(\d{3}[A-Z]{1,3})", text := _plain(text)):
        return f"{19 if int(match[1]) >= 57 else 20}{match[1]}-{match[2]}"
    return text
