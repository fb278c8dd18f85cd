"""Times whole processes, with their output thrown away. It runs on Linux."""

import os
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

Command = Sequence[str | Path]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
# cellwire exits with 1 if it finds a fault in a capture.
RAN = (0, 1)


def run(command: Command, stdin: Path | None = None) -> float:
    """Seconds of wall time."""
    with open(stdin or os.devnull, "rb") as source:
        start = time.perf_counter()
        status = subprocess.call(command, stdin=source, **QUIET)
        taken = time.perf_counter() - start
    if status not in RAN:
        raise subprocess.CalledProcessError(status, command)
    return taken


def seconds(command: Command, runs: int) -> float:
    return median(run(command) for _ in range(runs))


def peak_mebibytes(command: Command) -> float:
    """GNU time is the parent, because a child's peak starts from its parent's size."""
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    return int(done.stderr.splitlines()[-1]) / 1024


def count_lines(command: Command) -> int:
    return subprocess.run(command, capture_output=True, check=True).stdout.count(b"\n")


def compare(job: str, ours: Command, peer: str, theirs: Command, rounds: int, stdin: Path | None = None) -> None:
    """Prints a row. The two take turns, so that a change in the machine's speed falls on both."""
    pairs = [(seconds(ours, 3), run(theirs, stdin)) for _ in range(rounds)]
    our_time, their_time = (median(times) for times in zip(*pairs, strict=True))
    gain = their_time / our_time
    ratio = f"{gain:.1f}x as fast" if gain > 1 else f"{1 / gain:.1f}x the time"
    print(f"| {job} | {milliseconds(our_time)} | {peer} | {milliseconds(their_time)} | {ratio} |", flush=True)


def milliseconds(taken: float) -> str:
    return f"{taken * 1000:,.{1 if taken < 0.02 else 0}f} ms"
