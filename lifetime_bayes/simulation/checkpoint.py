"""A study's finished replications on disk: a line of JSON about the study, then one for each."""

from __future__ import annotations

import json
import os
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..support.files import PathLike, write_atomically

FORMAT = 1
_KEY = "lifetime_bayes_checkpoint"


def _header(path: Path) -> dict[str, Any] | None:
    """Return the study that a checkpoint is of, or None if there is none yet."""
    if not path.exists() or not path.stat().st_size:
        return None
    with path.open("rb") as file:
        line = file.readline(10_000_000)
    try:
        header = json.loads(line)
        version, study = header[_KEY], header["study"]
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{path} is not a study's checkpoint. Name a new file.") from None
    if version != FORMAT:
        raise ValueError(f"{path} has checkpoint format {version}. Upgrade lifetime_bayes.")
    return study


def stored_study(path: PathLike | None) -> dict[str, Any]:
    """Return what a checkpoint says of its study; nothing if there is none yet."""
    return {} if path is None else _header(Path(path).expanduser()) or {}


class Checkpoint:
    """An append-only record. Each line carries a checksum, so a torn one is simply run again."""

    def __init__(self, path: PathLike, study: Mapping[str, Any]) -> None:
        self.path, study = Path(path).expanduser(), json.loads(json.dumps(study))
        if (stored := _header(self.path)) is None:
            with write_atomically(self.path) as temporary:
                temporary.write_text(json.dumps({_KEY: FORMAT, "study": study}) + "\n")
        elif different := [key for key in study if stored.get(key) != study[key]]:
            raise ValueError(
                f"{path} is the checkpoint of a different study: it differs in "
                f"{', '.join(different)}. Name a new file, or repeat that study's arguments."
            )

    def read(self) -> Iterable[dict[str, Any]]:
        """Yield the replications that were recorded whole."""
        with self.path.open("rb") as file:
            next(file)
            for line in file:
                checksum, _, text = line.strip().partition(b" ")
                if text and checksum == b"%08x" % zlib.crc32(text):
                    yield json.loads(text)

    def append(self, results: Iterable[Mapping[str, Any]]) -> None:
        """Record some replications, and return once they are on the disk."""
        texts = (json.dumps(result).encode() for result in results)
        lines = b"".join(b"%08x %b\n" % (zlib.crc32(text), text) for text in texts)
        with self.path.open("rb+") as file:
            file.seek(-1, os.SEEK_END)
            file.write(lines if file.read(1) == b"\n" else b"\n" + lines)
            file.flush()
            os.fsync(file.fileno())
