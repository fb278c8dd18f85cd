"""Holds a saturated 1 Mbit/s bus, 8,000 frames a second, for a minute, through an slcan adapter on a pseudo-terminal.

Like a real adapter, this one never waits: a frame for which the port has no room is lost. It fails if a frame is
lost or if memory keeps growing. Needs Linux, and the binary that CELLWIRE names, by default target/release/cellwire.
"""

import argparse
import os
import pty
import re
import signal
import subprocess
import sys
import tempfile
import termios
import threading
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
os.environ.setdefault("CELLWIRE", str(ROOT / "target/release/cellwire"))
sys.path.insert(0, str(ROOT / "tests/peers"))

from common import CELLWIRE, cellwire  # noqa: E402
from slcan_rig import Adapter, slcan_line  # noqa: E402

RATE = 8000
COMMANDS = [["convert"], ["decode", "--format", "json"], ["diagnose"], ["monitor"]]


def saturate(adapter: Adapter, frames: list[str], pid: int) -> tuple[int, list[int]]:
    """Gives how many frames found no room, and the memory in KiB after each second."""
    lines, memory = [f"{slcan_line(frame)}\r".encode() for frame in frames], []
    os.set_blocking(adapter.master, False)
    start, sent, lost = time.monotonic(), 0, 0
    while sent < len(lines):
        time.sleep(0.002)
        # If this script was held up itself, it catches up at no more than five times the rate.
        due = min(len(lines), int((time.monotonic() - start) * RATE), sent + RATE // 100)
        data = b"".join(lines[sent:due])
        with adapter.lock:
            try:
                lost += data[os.write(adapter.master, data) :].count(b"\r")
            except BlockingIOError:
                lost += due - sent
        sent = due
        if sent >= RATE * (len(memory) + 1):
            memory.append(int(re.findall(r"VmRSS:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[0]))
    os.set_blocking(adapter.master, True)
    return lost, memory


def copy_screen(master: int, path: Path) -> None:
    with path.open("wb") as file:
        try:
            while data := os.read(master, 1 << 16):
                file.write(data)
        except OSError:
            return


def run(command: list[str], frames: list[str], output: Path) -> tuple[int, list[int], float]:
    """Gives the frames that the adapter lost, the memory after each second, and the processor time."""
    adapter, (screen, terminal) = Adapter(bitrate=1_000_000), pty.openpty()
    termios.tcsetwinsize(terminal, (40, 120))
    is_monitor = command == ["monitor"]
    copier = threading.Thread(target=copy_screen, args=(screen, output if is_monitor else Path(os.devnull)))
    copier.start()
    args = [CELLWIRE, *command, "--bus", adapter.name, "--bitrate", "1M", *([] if is_monitor else ["-o", output])]
    process = subprocess.Popen(args, stdin=terminal, stdout=terminal, stderr=terminal, start_new_session=True)
    os.close(terminal)
    adapter.await_open()
    lost, memory = saturate(adapter, frames, process.pid)
    adapter.await_reading()
    process.send_signal(signal.SIGINT)
    usage = os.wait4(process.pid, 0)[2]
    copier.join()
    return lost, memory, usage.ru_utime + usage.ru_stime


def count_missing(command: str, output: Path, frames: list[str]) -> int:
    text = output.read_text(errors="replace")
    if command == "convert":
        pairs = zip(text.splitlines(), frames, strict=False)
        return len(frames) - sum(line.split()[2] == frame for line, frame in pairs)
    if command == "decode":
        # A few messages take several frames, so the measure is what the same frames give from a pipe.
        return cellwire("decode", "--format", "json", stdin="\n".join(frames)).count("\n") - text.count("\n")
    return len(frames) - int(re.findall(r"\. ([\d,]+) frames", text)[-1].replace(",", ""))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60)
    seconds = parser.parse_args().seconds
    # The frames are those of ten batteries, so all of them are decoded and judged.
    log = cellwire("simulate", "-p", "inventus-esagv4860", "--node", "0x31-0x3A", "--duration", f"{seconds * 100}s")
    frames = [line.split()[2] for line in log.splitlines()][: seconds * RATE]
    print("| Command | Frames sent | Lost | Memory at half time | At the end | Processor |\n|---|---|---|---|---|---|")
    has_failed = False
    for command in COMMANDS:
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder) / "output"
            refused, memory, busy = run(command, frames, output)
            lost = max(refused, abs(count_missing(command[0], output, frames)))
        half, end = memory[len(memory) // 2] / 1024, memory[-1] / 1024
        cells = [f"`{' '.join(command)}`", f"{len(frames):,}", lost, f"{half:.1f} MiB", f"{end:.1f} MiB"]
        print(f"| {' | '.join(map(str, cells))} | {busy / seconds:.1%} of a core |", flush=True)
        has_failed |= lost > 0 or end > half + 1
    sys.exit(has_failed)


main()
