"""One line on standard error that says what a long job is doing."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

QUIET_SECONDS = 1.0

Progress = bool | Callable[[str], None] | None


@contextmanager
def showing(progress: Progress) -> Iterator[Callable[[str], None] | None]:
    """By default the line is shown in a terminal or a notebook, once the job has taken a second."""
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if progress is False or (progress is None and not is_watched):
        yield None
        return
    start, shown = time.monotonic(), ""

    def show(task: str) -> None:
        nonlocal shown
        seconds = time.monotonic() - start
        line = task if callable(progress) else f"{task} ({seconds:.0f} s)"
        if task and line != shown and (progress or seconds > QUIET_SECONDS):
            if callable(progress):
                progress(line)
            else:
                print(f"\r{line:{len(shown)}}", end="", file=sys.stderr, flush=True)
            shown = line

    try:
        yield show
    finally:
        if shown and not callable(progress):
            print(f"\r{'':{len(shown)}}\r", end="", file=sys.stderr, flush=True)
