"""`monitor` in a real terminal, which tmux provides."""

import os
import select
import shlex
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from common import CELLWIRE, ROOT, cellwire, expect_equal, shared
from slcan_rig import PATIENCE, Adapter, expect_in, run_all, wait_for

ROUND = [line.split()[2] for line in cellwire("simulate", "-p", "sigineer-bms", "--duration", "900ms").splitlines()]


class Window:
    """A tmux server of its own, whose shell notes the terminal's settings before and after `monitor`."""

    def __init__(self, *args: str | Path, pipe_from: str = "") -> None:
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name)
        monitor = shlex.join(["sh", "-c", 'echo $$ >pid; exec "$@"', "sh", CELLWIRE, "monitor", *map(str, args)])
        script = f"stty -g >before; {pipe_from} {monitor}; status=$?; stty -g >after; echo EXIT $status.; read line"
        self.tmux("new-session", "-d", "-x", "120", "-y", "40", "-c", self.folder.name, "sh", "-c", script)

    def __enter__(self) -> "Window":
        return self

    def __exit__(self, *_: object) -> None:
        self.tmux("kill-server")
        self.folder.cleanup()

    def tmux(self, *args: str) -> str:
        command = ["tmux", "-u", "-f", os.devnull, "-S", str(self.path / "socket"), *args]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout

    def screen(self) -> str:
        return self.tmux("capture-pane", "-p", "-J")

    def await_text(self, *texts: str, meanwhile: Callable[[], None] = lambda: None) -> str:
        seen = [""]

        def is_shown() -> bool:
            meanwhile()
            seen[0] = self.screen()
            return all(text in seen[0] for text in texts)

        wait_for(f"{texts} on the screen", is_shown, self.screen)
        return seen[0]

    def expect_restored(self, *statuses: int) -> str:
        """Returns what was printed at the end, with the lines that have scrolled out of the window."""
        screen = self.await_text("EXIT ")
        expect_equal(any(f"EXIT {status}." in screen for status in statuses), True, f"the status in\n{screen}")
        expect_equal(self.tmux("display", "-p", "#{alternate_on} #{cursor_flag}"), "0 1\n", "the screen and the cursor")
        expect_equal((self.path / "after").read_text(), (self.path / "before").read_text(), "the terminal's settings")
        return self.tmux("capture-pane", "-p", "-J", "-S", "-")


def a_replay_shows_the_diagnosis_and_obeys_the_keys() -> None:
    log = ROOT / "examples" / "wont-charge.log"
    with Window("--speed", "0.01", log) as window:
        window.await_text("at 0.01 times its pace", "Battery")
        window.tmux("send-keys", "Space")
        expect_equal("NOT ALLOWED" in window.await_text("paused"), False, "a fault that comes only after 20 s")
        window.tmux("send-keys", "Space", *["+"] * 12)
        screen = window.await_text("the replay has ended", "646 frames", "error[alarm]", "NOT ALLOWED since 20.0 s")
        expect_equal(screen.index("Discharge") < screen.index("Signals") < screen.index("Findings"), True, "the order")
        window.tmux("send-keys", "/", "pack_status.s", "Enter")
        screen = window.await_text("Signals with `pack_status.s`", "80 %", "▁")
        expect_equal("charge_voltage_limit" in screen, False, "a signal that the filter leaves out")
        window.tmux("send-keys", "Escape")
        window.await_text("charge_voltage_limit")
        window.tmux("send-keys", "End")
        window.await_text("inverter, sigineer-bms")
        for columns, rows in ((1, 1), (20, 4), (45, 12), (120, 40)):
            window.tmux("resize-window", "-x", str(columns), "-y", str(rows))
            window.await_text(*["quit"] * (rows > 4))
        window.tmux("send-keys", "q")
        screen = window.expect_restored(1)
        for line in cellwire("diagnose", log, statuses=(1,)).splitlines():
            expect_in(line, screen)


def findings_clear_in_a_pipe() -> None:
    simulate = shlex.join([CELLWIRE, "simulate", "-p", "pylontech-lv", "--fault", "protection@5s-15s"])
    with Window("--speed", "50", pipe_from=f"{simulate} |") as window:
        window.await_text("the replay has ended", "0 now, 1 cleared", "cleared[alarm]", "Charge    allowed")
        window.tmux("send-keys", "C-c")
        window.expect_restored(1)


def a_real_capture_ends_as_diagnose_does() -> None:
    log = shared("captures/framedash/demolog.log")
    with Window("--speed", "1000", log) as window:
        window.await_text("the replay has ended")
        window.tmux("send-keys", "q")
        expect_in(cellwire("diagnose", log, statuses=(0, 1)).splitlines()[-1], window.expect_restored(0, 1))


def a_bus_is_watched_until_it_is_unplugged() -> None:
    adapter = Adapter()
    with Window("--bus", adapter.name, "--bitrate", "500k") as window:
        window.await_text("500 kbit/s, silent", "No frame has come yet")
        window.await_text("sigineer-bms, 16 cells", "allowed, up to", meanwhile=lambda: adapter.hear(*ROUND))
        adapter.write(b"\x1b[2Jjunk\r")
        window.await_text(r"garbage: `\x1b[2Jjunk`", "the battery is SILENT", "(stale)")
        adapter.unplug()
        screen = window.expect_restored(1)
    expect_in("it was unplugged", screen)
    expect_equal((adapter.opened, adapter.sent), ([("silent", 500_000)], []), "what it did on the bus")


def a_long_name_leaves_the_mode_in_sight() -> None:
    with tempfile.TemporaryDirectory() as folder:
        port = Path(folder) / "usb-Openlight_Labs_CANable2_b158aa7_github.com_normaldotcom_canable2.git-if00"
        port.symlink_to(Adapter().path)
        with Window("--bus", f"slcan:{port}", "--bitrate", "500k") as window:
            window.tmux("resize-window", "-x", "80", "-y", "24")
            window.await_text("canable2.git-if00   500 kbit/s, silent", "0 frames")


def each_signal_restores_the_terminal_and_closes_the_bus() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
        adapter = Adapter()
        with Window("--bus", adapter.name, "--bitrate", "500k") as window:
            window.await_text("No frame has come yet")
            os.kill(int((window.path / "pid").read_text()), number)
            window.expect_restored(1)
        wait_for("the channel to be closed", lambda adapter=adapter: adapter.mode == "closed")


def closing_the_terminal_ends_it_and_closes_the_bus() -> None:
    adapter = Adapter()
    with Window("--bus", adapter.name, "--bitrate", "500k") as window:
        window.await_text("No frame has come yet")
        process = os.pidfd_open(int((window.path / "pid").read_text()))
    if not select.select([process], [], [], PATIENCE)[0]:
        signal.pidfd_send_signal(process, signal.SIGKILL)
        sys.exit("monitor outlives its terminal")
    wait_for("the channel to be closed", lambda: adapter.mode == "closed")


def an_input_that_fails_restores_the_terminal() -> None:
    with Window(ROOT / "docs" / "report.png") as window:
        expect_in("error: cannot read", window.expect_restored(2))


run_all(
    a_replay_shows_the_diagnosis_and_obeys_the_keys,
    findings_clear_in_a_pipe,
    a_real_capture_ends_as_diagnose_does,
    a_bus_is_watched_until_it_is_unplugged,
    a_long_name_leaves_the_mode_in_sight,
    each_signal_restores_the_terminal_and_closes_the_bus,
    closing_the_terminal_ends_it_and_closes_the_bus,
    an_input_that_fails_restores_the_terminal,
)
