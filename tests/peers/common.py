"""What the peer checks share: running the binary under test, and comparing."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
CELLWIRE = os.environ.get("CELLWIRE", str(ROOT / "target" / "debug" / "cellwire"))


def shared(relative: str) -> Path:
    """A third-party capture or schema, which the repository does not hold."""
    path = Path(os.environ.get("CELLWIRE_SHARED", ROOT.parent / "shared")) / relative
    if not path.exists():
        sys.exit(f"{path} is missing: set CELLWIRE_SHARED to the folder of third-party files")
    return path


def cellwire(*args: str | Path, stdin: str = "", statuses: tuple[int, ...] = (0,)) -> str:
    """Runs the CLI and returns its standard output."""
    done = subprocess.run([CELLWIRE, *args], input=stdin, capture_output=True, encoding="utf-8", check=False)
    if done.returncode not in statuses:
        sys.exit(f"cellwire {' '.join(map(str, args))} exited with {done.returncode}:\n{done.stderr}")
    return done.stdout


def decode(*args: str | Path, stdin: str = "") -> list[dict[str, Any]]:
    """The messages that `cellwire decode` finds."""
    return [json.loads(line) for line in cellwire("decode", "--format", "json", *args, stdin=stdin).splitlines()]


def expect_equal(ours: object, theirs: object, what: str) -> None:
    if ours != theirs:
        sys.exit(f"{what}: cellwire gives {ours!r}, expected {theirs!r}")
