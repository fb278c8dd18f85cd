"""Stand-ins for slcan adapters on pseudo-terminals, the bus between them, and cellwire as a running process.

Nothing here depends on how fast the machine is: each wait is for an event, and its limit only ends a hang.
"""

import os
import pty
import re
import select
import signal
import subprocess
import sys
import threading
import time
import tty
from collections.abc import Callable
from pathlib import Path
from typing import IO

from common import CELLWIRE

PATIENCE = 120
RATES = {"4": 125_000, "5": 250_000, "6": 500_000, "8": 1_000_000}
VERSIONS = {
    "lawicel": "V1013",
    "no-silent-mode": "V1010",
    "m-sets-a-filter": "slcan for ESP32 1.2",
    "ignores-l": "V1011",
    "ignores-s": "V1012",
    "weact": "WeAct Studio V1.0.0.6",
    "canable-2.5": "+Board: Multiboard\tMCU: STM32G431\tSlcan: 103",
    "stock-canable": "16e7497-dirty github.com/normaldotcom/canable2.git",
}


def wait_for(what: str, has_happened: Callable[[], object], shown: Callable[[], str] = str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not has_happened():
        if time.monotonic() > deadline:
            sys.exit(f"gave up waiting for {what}\n{shown()}")
        time.sleep(0.02)


def expect_in(wanted: str, text: str) -> None:
    if wanted not in text:
        sys.exit(f"expected {wanted!r} in:\n{text}")


def slcan_line(frame: str) -> str:
    """`313#14FA` as `t313214FA`."""
    identifier, data = frame.split("#")
    return f"{'T' if len(identifier) == 8 else 't'}{identifier}{len(data) // 2}{data}"


class Terminal:
    """A pseudo-terminal. A program opens `path`, and `receive` gets what it writes."""

    def __init__(self) -> None:
        self.master, self.slave = pty.openpty()
        tty.setraw(self.slave)
        self.path = os.ttyname(self.slave)
        self.is_plugged = True
        self.lock = threading.RLock()
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()

    def serve(self) -> None:
        while self.is_plugged:
            if select.select([self.master], [], [], 0.05)[0]:
                self.receive(os.read(self.master, 4096))

    def receive(self, data: bytes) -> None:
        raise NotImplementedError

    def write(self, data: bytes) -> None:
        with self.lock:
            while data:
                data = data[os.write(self.master, data) :]

    def unplug(self) -> None:
        self.is_plugged = False
        self.thread.join()
        os.close(self.master)
        os.close(self.slave)


class CableEnd(Terminal):
    """One end of a null-modem cable, with no adapter in it."""

    other: "CableEnd"

    def receive(self, data: bytes) -> None:
        self.other.write(data)


def cable() -> tuple[str, str]:
    first, second = CableEnd(), CableEnd()
    first.other, second.other = second, first
    return first.path, second.path


class Adapter(Terminal):
    """Behaves as docs/live.md says that a firmware does. Adapters that share `bus` hear each other."""

    def __init__(self, firmware: str = "lawicel", bitrate: int = 500_000, bus: list["Adapter"] | None = None) -> None:
        self.firmware, self.bus_rate = firmware, bitrate
        self.bus = [] if bus is None else bus
        self.bus.append(self)
        self.mode, self.rate, self.flags = "closed", 0, 0
        self.is_m1 = self.has_feedback = False
        self.pending = b""
        self.commands: list[str] = []
        self.opened: list[tuple[str, int]] = []
        self.sent: list[str] = []
        super().__init__()
        self.name = f"slcan:{self.path}"

    def receive(self, data: bytes) -> None:
        *lines, self.pending = (self.pending + data).split(b"\r")
        known = len(self.sent)
        with self.lock:
            self.write("".join(self.obey(line.decode()) for line in lines).encode())
        for other in self.bus:
            if other is not self:
                other.hear_lines(self.sent[known:])

    def obey(self, command: str) -> str:
        self.commands.append(command)
        if command == "V" and self.firmware in VERSIONS:
            return VERSIONS[self.firmware] + "\r"
        if command == "F" and self.firmware == "lawicel" and self.mode != "closed":
            flags, self.flags = self.flags, 0
            return f"F{flags:02X}\r"
        if (command[:1], self.firmware) in (("L", "ignores-l"), ("S", "ignores-s")):
            return ""
        is_done = self.carry_out(command)
        if self.firmware == "canable-2.5":
            return ("#\r" if is_done else "#1\r") if self.has_feedback else ""
        if self.firmware in ("stock-canable", "mute"):
            return ""
        return ("z\r" if command[:1] in ("t", "T") else "\r") if is_done else "\a"

    def carry_out(self, command: str) -> bool:
        if command == "C":
            was_open, self.mode, self.has_feedback = self.mode != "closed", "closed", False
            return was_open
        if command[:1] in ("t", "T") and self.mode == "normal":
            self.sent.append(command)
        elif self.mode != "closed":
            return False
        elif re.fullmatch("S[4568]", command):
            self.rate = RATES[command[1]]
        elif command in ("M0", "M1") and self.firmware in ("weact", "stock-canable", "m-sets-a-filter"):
            self.is_m1 = command == "M1"
        elif command == "MF" and self.firmware == "canable-2.5":
            self.has_feedback = True
        elif (command, self.firmware) in (("L", "lawicel"), ("L", "mute"), ("OS", "canable-2.5")):
            self.open("silent")
        elif command == "O":
            self.open("silent" if self.is_m1 and self.firmware == "weact" else "normal")
        else:
            return False
        return True

    def open(self, mode: str) -> None:
        self.mode = mode
        self.opened.append((mode, self.rate))

    def is_on_bus(self) -> bool:
        return self.mode != "closed" and self.rate == self.bus_rate

    def await_open(self) -> None:
        wait_for("the adapter to be opened", self.is_on_bus, lambda: str(self.commands))

    def hear_lines(self, lines: list[str]) -> None:
        with self.lock:
            if self.is_on_bus():
                self.write("".join(f"{line}\r" for line in lines).encode())

    def hear(self, *frames: str) -> None:
        self.hear_lines([slcan_line(frame) for frame in frames])

    def await_reading(self) -> None:
        """Until the host has read what it was sent. It reads between any two of its requests for the status."""
        known = self.commands.count("F")
        wait_for("two requests for the status", lambda: self.commands.count("F") >= known + 2)


class Busy(Adapter):
    """Its bus has these frames whenever it is opened at the right rate, so they cannot come too late."""

    def __init__(self, frames: list[str], firmware: str = "lawicel", bitrate: int = 500_000) -> None:
        self.traffic = "".join(f"{slcan_line(frame)}\r" for frame in frames)
        super().__init__(firmware, bitrate)

    def obey(self, command: str) -> str:
        was_on_bus, answer = self.is_on_bus(), super().obey(command)
        return answer + (self.traffic if self.is_on_bus() and not was_on_bus else "")


class Running:
    """cellwire in the background."""

    def __init__(self, *args: str | Path, reads_output: bool = True, under: tuple[str, ...] = ()) -> None:
        self.args = " ".join(map(str, args))
        command = [*under, CELLWIRE, *args]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.lines: dict[str, list[str]] = {"out": [], "err": []}
        self.readers: list[threading.Thread] = []
        self.read("err", self.process.stderr)
        if reads_output:
            self.read("out", self.process.stdout)

    def __enter__(self) -> "Running":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()

    def read(self, name: str, stream: IO[str] | None) -> None:
        def collect() -> None:
            for line in stream or ():
                self.lines[name].append(line)

        self.readers.append(threading.Thread(target=collect, daemon=True))
        self.readers[-1].start()

    @property
    def out(self) -> str:
        return "".join(self.lines["out"])

    @property
    def err(self) -> str:
        return "".join(self.lines["err"])

    def await_text(self, text: str) -> None:
        has_ended = lambda: not any(reader.is_alive() for reader in self.readers)  # noqa: E731
        wait_for(f"{text!r} from {self.args}", lambda: text in self.err + self.out or has_ended(), lambda: self.err)
        expect_in(text, self.err + self.out)

    def end(self, *statuses: int, by: signal.Signals | None = None) -> "Running":
        if by is not None:
            self.process.send_signal(by)
        status = self.process.wait(PATIENCE)
        for reader in self.readers:
            reader.join()
        if status not in statuses:
            sys.exit(f"cellwire {self.args} exited with {status}:\n{self.err}{self.out}")
        return self

    def interrupt(self, *statuses: int) -> "Running":
        return self.end(*statuses, by=signal.SIGINT)


def run_all(*checks: Callable[[], None]) -> None:
    """Runs the checks side by side, because each spends its time waiting."""
    failures: list[str] = []

    def run(check: Callable[[], None]) -> None:
        try:
            check()
            print(f"ok {check.__name__}", flush=True)
        except BaseException as error:
            failures.append(f"FAILED {check.__name__}: {type(error).__name__}: {error}")

    threads = [threading.Thread(target=run, args=(check,)) for check in checks]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    if failures:
        sys.exit("\n".join(failures))
