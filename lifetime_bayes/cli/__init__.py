"""The ``lifetime-bayes`` command."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence

from . import interrupts
from .messages import say, with_flags
from .parser import build_parser

BAD_INPUT, NOT_OK = 2, 3


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # whose encoding may lack a label's letters
            stream.reconfigure(errors="backslashreplace")
    options = build_parser().parse_args(arguments)
    try:
        with interrupts.stop_at_once():
            from . import commands

            passed = getattr(commands, options.command)(options)
            sys.stdout.flush()
        return 0 if passed else NOT_OK
    except KeyboardInterrupt:
        say(interrupts.MESSAGE)
        return interrupts.STATUS
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError, MemoryError) as error:
        say(f"lifetime-bayes: error: {with_flags(str(error) or 'Out of memory.', options)}")
        return BAD_INPUT
