"""Pair the roles that a layout needs with the reader's headings."""

import re
from collections.abc import Mapping, Sequence

Columns = Mapping[str, str | Sequence[str] | None]

_SYNONYMS = {"status": "failed", "suspended": "censored"}


def pair(
    columns: Columns, headings: Sequence[str], needed: Sequence[str], optional: Sequence[str]
) -> dict[str, list[str]]:
    """Return the headings of each role that is in use. Only a machine may have several.

    A role takes the heading that ``columns`` gives it, or else a heading that is its own name.
    """
    roles = [*needed, *optional]
    advice = (
        f"In columns, pair {' and '.join(needed)} and any of {list(optional)} with your "
        f"headings, as in {{{needed[0]!r}: 'your heading'}}. These head a column that is not "
        f"empty: {list(headings)}."
    )
    paired: dict[str, list[str]] = {}
    for name, yours in columns.items():
        role = _as_role(name)
        role = _SYNONYMS.get(role, role)
        if role not in roles:
            raise ValueError(f"this layout has no role {name!r}. {advice}")
        paired[role] = _tidy(role, yours)
        if unknown := [heading for heading in paired[role] if heading not in headings]:
            raise ValueError(f"no column is headed {unknown[0]!r}. {advice}")

    taken = [heading for yours in paired.values() for heading in yours]
    if paired.get("censored"):  # One status is enough.
        paired["failed"] = []

    own_names = {_as_role(heading): heading for heading in headings if heading not in taken}
    for role in roles:  # Failed comes before censored, so it is preferred.
        has_status = paired.get("failed") or paired.get("censored")
        second_status = role in ("failed", "censored") and has_status
        if role in own_names and role not in paired and not second_status:
            paired[role] = [own_names[role]]

    if missing := [role for role in needed if not paired.get(role)]:
        raise ValueError(f"no column has the role {missing[0]!r}. {advice}")
    return {role: paired[role] for role in roles if paired.get(role)}


def _as_role(name: object) -> str:
    """Write "Last working" as last_working."""
    return re.sub(r"[\W_]+", "_", str(name).strip().lower())


def _tidy(role: str, yours: object) -> list[str]:
    """Return a role's headings as the reading of a file leaves them: trimmed, in lower case."""
    if yours is None:
        return []
    if role == "machine" and isinstance(yours, list | tuple):
        return [heading for each in yours for heading in _tidy(role, each)]
    return [" ".join(str(yours).lower().split())]
