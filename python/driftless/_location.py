"""Where the program is."""

from __future__ import annotations

import os
import shutil


def find_program(on_path: bool = True) -> str | None:
    """That of DRIFTLESS, or else of the wheel, of PATH, or of the checkout around this file."""
    here = os.path.dirname(os.path.realpath(__file__))
    names = [os.path.join(here, "_bundle", "bin", "driftless")]
    if on_path:
        names = [os.environ["DRIFTLESS"]] if "DRIFTLESS" in os.environ else [*names, "driftless"]
    if not on_path or "DRIFTLESS" not in os.environ:
        names.append(os.path.join(here, "..", "..", "build", "driftless"))
    return next(filter(None, map(shutil.which, names)), None)
