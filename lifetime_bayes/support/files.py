"""Writing files so that nothing is lost and no text turns into code."""

from __future__ import annotations

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

type PathLike = str | os.PathLike[str]

_FORMULA = re.compile(
    r'(?:^|(?<=[\n\t;]))(?=[ "]*[=+\-@\uff1d\uff0b\uff0d\uff20])|^(?=\s+[=+\-@]|[\t\n])'
)
"""Where a formula could start: also after a line break, tab or semicolon, at which some split."""


@contextmanager
def write_atomically(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` once the block has ended without error."""
    final = Path(path).expanduser().resolve()
    if not final.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: there is no folder {final.parent}.")
    if final.exists() and not final.is_file():
        raise IsADirectoryError(f"Cannot write {path}: it is not a plain file. Name a file.")
    temporary = final.with_name(f".{secrets.token_hex(6)}.part{final.suffix}")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        if final.exists():
            temporary.chmod(final.stat().st_mode)
        temporary.replace(final)
    finally:
        temporary.unlink(missing_ok=True)


def _as_text(value: Any) -> Any:
    """Mark text that a spreadsheet would take for a formula."""
    if not isinstance(value, str):
        return value
    # Of the line breaks, only this one makes every version of Python quote the cell.
    return _FORMULA.sub("'", re.sub(r"\r\n?|[\v\f\x1c-\x1e\x85\u2028\u2029]", "\n", value))


def write_csv(table: pd.DataFrame, path: PathLike) -> None:
    """Write a table and any named index as CSV, in a form that spreadsheets read as it is."""
    import pandas as pd

    flat = pd.DataFrame(table).reset_index(drop=not any(table.index.names))
    flat = flat.astype(object).map(_as_text).rename(columns=_as_text)
    with write_atomically(path) as temporary:
        # Without the byte-order mark, Excel reads anything beyond ASCII in a legacy code page.
        plain = flat.to_csv(index=False, lineterminator="\n")
        temporary.write_text(
            plain, encoding="utf-8" if plain.isascii() else "utf-8-sig", newline=""
        )
