"""Times whole processes side by side on one made-up capture. docs/performance.md has the command.

Needs the packages in tests/peers/requirements.txt, and `canboat` on the PATH. It runs on Linux.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from statistics import median

import can

ROOT = Path(__file__).resolve().parents[1]
CELLWIRE = str(ROOT / "target" / "release" / "cellwire")
PROTOCOL = "nmea2000-bms"
FRAMES = 1_000_000
READ_WITH_PYTHON_CAN = "import can, sys; print(sum(1 for _ in can.LogReader(sys.argv[1])))"

Command = Sequence[str | Path]


def simulate(path: Path, frames: int) -> None:
    command = [CELLWIRE, "simulate", "-p", PROTOCOL, "--duration", "1000d"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as source, path.open("wb") as log:
        assert source.stdout is not None
        log.writelines(islice(source.stdout, frames))
        source.stdout.close()


def convert(log: Path, suffix: str) -> Path:
    path = log.with_suffix(suffix)
    with can.Logger(path) as writer:
        for message in can.LogReader(log):
            message.timestamp += 1_700_000_000
            writer.on_message_received(message)
    return path


def run(command: Command, stdin: Path | None = None) -> float:
    """Seconds of wall time, with the output thrown away."""
    with open(stdin or os.devnull, "rb") as source:
        start = time.perf_counter()
        subprocess.run(command, stdin=source, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
        return time.perf_counter() - start


def seconds(command: Command, runs: int, stdin: Path | None = None) -> float:
    return median(run(command, stdin) for _ in range(runs))


def peak_mebibytes(command: Command) -> float:
    """Polls the process itself, because a child's `ru_maxrss` starts from its parent's size."""
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        status = Path(f"/proc/{process.pid}/status")
        while process.poll() is None:
            lines = [line for line in status.read_text().splitlines() if line.startswith("VmHWM")]
            peak = max([peak, *(int(line.split()[1]) for line in lines)])
            time.sleep(0.005)
    return peak / 1024


def count_lines(command: Command, stdin: Path | None = None) -> int:
    with open(stdin or os.devnull, "rb") as source:
        return subprocess.run(command, stdin=source, capture_output=True, check=True).stdout.count(b"\n")


def compare(job: str, ours: float, peer: str, theirs: float) -> None:
    ratio = f"{theirs / ours:.1f}x as fast" if theirs > ours else f"{ours / theirs:.1f}x the time"
    print(f"| {job} | {ours * 1000:.0f} ms | {peer} | {theirs * 1000:,.0f} ms | {ratio} |", flush=True)


def against_peers(log: Path, canboat: str) -> None:
    decode = [CELLWIRE, "decode", "-p", PROTOCOL, "--format", "json", log]
    convert_with_canboat = [canboat, "convert", "--from", "candump", "--to", "json", log]
    if abs(count_lines(decode) - count_lines(convert_with_canboat)) > 1:
        sys.exit("cellwire and canboat do not decode the same number of messages")
    dbc = ROOT / "generated" / "dbc" / f"{PROTOCOL}.dbc"
    cantools = [sys.executable, "-m", "cantools", "decode", "--single-line", dbc]

    print("| Job | cellwire | Peer | Its time | Ratio |\n|---|---|---|---|---|")
    ours = seconds(decode, 15)
    compare("`decode --format json`", ours, "canboat", seconds(convert_with_canboat, 5))
    compare("`decode --format json`", ours, "cantools", seconds(cantools, 1, stdin=log))
    count = seconds(["wc", "-l", log], 31)
    compare("`validate -p`", seconds([CELLWIRE, "validate", "-p", PROTOCOL, log], 15), "`wc -l`", count)
    compare("`validate`, detecting", seconds([CELLWIRE, "validate", log], 15), "`wc -l`", count)
    for suffix in (".asc", ".blf"):
        path = convert(log, suffix)
        ours = seconds([CELLWIRE, "validate", "-p", PROTOCOL, path], 9)
        theirs = seconds([sys.executable, "-c", READ_WITH_PYTHON_CAN, path], 3)
        compare(f"`validate -p`, {suffix[1:].upper()}", ours, "python-can, only reading", theirs)


def start_up() -> None:
    print("\n| One frame as an argument | Time |\n|---|---|")
    for options in (["-p", "sigineer-bms"], []):
        taken = seconds([CELLWIRE, "decode", *options, "313#1403FFFEFF6540DD"], 51)
        print(f"| `{' '.join(['decode', *options])}` | {taken * 1000:.1f} ms |")


def growth(log: Path) -> None:
    long = log.with_name("long.log")
    simulate(long, 10 * FRAMES)
    print("\n| Job on 10,000,000 frames | Time | Against 1,000,000 | Peak memory |\n|---|---|---|---|")
    for job in (["decode", "--format", "json"], ["validate"]):
        short, taken = (seconds([CELLWIRE, *job, path], 5) for path in (log, long))
        memory = peak_mebibytes([CELLWIRE, *job, long])
        print(f"| `{' '.join(job)}` | {taken:.2f} s | {taken / short:.1f}x | {memory:.0f} MiB |")


def main() -> None:
    canboat = shutil.which("canboat") or sys.exit("put canboat on the PATH: see docs/performance.md")
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "bus.log"
        simulate(log, FRAMES)
        against_peers(log, canboat)
        start_up()
        growth(log)


if __name__ == "__main__":
    main()
