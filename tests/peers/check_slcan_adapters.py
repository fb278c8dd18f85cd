"""`--bus` with stand-ins for each kind of slcan adapter: what it does to the bus, and what it says when things fail."""

import json
import os
import re
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from common import CELLWIRE, cellwire, expect_equal, shared
from slcan_rig import Adapter, Busy, Running, expect_in, run_all, wait_for

SIGINEER = ("-p", "sigineer-bms")
ROUND = [line.split()[2] for line in cellwire("simulate", *SIGINEER, "--duration", "900ms").splitlines()]
STATUS = "313#1403FFFEFF6540DD"
REAL_BATTERY = re.findall(r"\w+#\w*", cellwire("convert", shared("captures/power-system/ecoworthy-cubix100-pylon.log")))


def keep_sending(adapter: Adapter, process: Running, until: str, *frames: str) -> None:
    def has_come() -> bool:
        adapter.hear(*frames)
        time.sleep(0.1)
        return until in process.err + process.out

    wait_for(repr(until), has_come, lambda: process.err)


def each_firmware_is_opened_silently_and_closed() -> None:
    for firmware in ("lawicel", "weact", "canable-2.5", "mute"):
        adapter = Adapter(firmware)
        with Running("decode", *SIGINEER, "--bus", adapter.name) as listener:
            listener.await_text("listening on")
            adapter.await_open()
            adapter.hear(STATUS)
            listener.await_text("voltage=51.23 V")
            listener.interrupt(0)
        wait_for("it to be left as it was", lambda it=adapter: it.mode == "closed" and not it.is_m1)
        expect_equal((adapter.opened, adapter.sent), ([("silent", 500_000)], []), firmware)
        expect_equal("cannot be shown to be silent" in listener.err, firmware == "mute", f"the warning for {firmware}")
        expect_equal("" in adapter.commands, False, "a bare line end, which makes a CANable repeat its last frame")


def an_adapter_that_cannot_be_silent_needs_ack() -> None:
    for firmware in ("stock-canable", "no-silent-mode", "m-sets-a-filter"):
        adapter = Adapter(firmware)
        for options, advice in ((SIGINEER, "give --ack"), ((), "--ack and --bitrate"), (("--ack",), "with --bitrate")):
            with Running("diagnose", *options, "--bus", adapter.name) as refused:
                expect_in(advice, refused.end(2).err)
        expect_equal(adapter.opened, [], f"how {firmware} was opened")
        with Running("convert", "--bus", adapter.name, "--ack", "--bitrate", "500k") as recorder:
            keep_sending(adapter, recorder, STATUS, STATUS)
            recorder.interrupt(0)
        expect_equal((adapter.opened, adapter.sent), ([("normal", 500_000)], []), firmware)


def the_bit_rate_is_found_silently() -> None:
    for firmware, options in (("lawicel", ()), ("canable-2.5", ()), ("weact", ("--ack",))):
        adapter = Adapter(firmware, bitrate=250_000)
        with Running("convert", "--bus", adapter.name, *options) as recorder:
            keep_sending(adapter, recorder, "the bus runs at 250 kbit/s", "1B1#01502F00EB00FFFF")
            wait_for("the last mode", lambda it=adapter, ack=options: it.mode == ("normal" if ack else "silent"))
            recorder.interrupt(0)
        expect_equal(adapter.opened[0], ("silent", 500_000), "the first try")
        normal = [rate for mode, rate in adapter.opened if mode == "normal"]
        expect_equal(normal, [250_000] if options else [], "the rates at which it took part")


def an_adapter_never_takes_part_at_a_rate_that_it_can_tell_is_wrong() -> None:
    for firmware, command in (
        ("lawicel", ("simulate", "-p", "mg-master-hv", "--transmit")),
        ("weact", ("read", "-p", "mg-master-hv", "--transmit")),
        ("canable-2.5", ("diagnose", "--ack", "--bitrate", "250k")),
    ):
        adapter = Busy(REAL_BATTERY, firmware)
        with Running(*command, "--bus", adapter.name) as refused:
            expect_in("the bus runs at 500 kbit/s, and not at 250 kbit/s", refused.end(2).err)
        expect_equal((adapter.opened, adapter.sent), ([("silent", 250_000), ("silent", 500_000)], []), firmware)


def ack_records_only_what_comes_after_the_change_of_mode() -> None:
    for frames, tries in ((REAL_BATTERY, [500_000]), ([], [500_000, 250_000])):
        adapter = Busy(frames)
        with Running("convert", "--ack", "--bitrate", "500k", "--bus", adapter.name) as recorder:
            recorder.await_text("acknowledging")
            adapter.await_reading()
            expect_equal([line.split()[2] for line in recorder.interrupt(0).out.splitlines()], frames, "the log")
        expect_equal(adapter.opened, [*(("silent", rate) for rate in tries), ("normal", 500_000)], "the modes")


def a_command_that_is_ignored_is_not_taken_for_done() -> None:
    adapter = Busy(ROUND, "ignores-l")
    with Running("convert", "--bitrate", "500k", "--duration", "100ms", "--bus", adapter.name) as recorder:
        expect_in("cannot be shown to be silent", recorder.end(0).err)
    expect_equal(adapter.opened, [], "how it was opened")
    # It heard nothing while it seemed silent, which does not show that no battery is there.
    with Running("simulate", *SIGINEER, "--transmit", "--bus", adapter.name) as refused:
        expect_in("nothing was sent: a battery is already on this bus", refused.end(2).err)
    expect_equal(adapter.sent, [], "what was sent")


def an_unconfirmed_bit_rate_keeps_the_adapter_closed() -> None:
    adapter = Adapter("ignores-s")
    with Running("diagnose", *SIGINEER, "--ack", "--bus", adapter.name) as refused:
        expect_in("does not confirm the bit rate", refused.end(2).err)
    expect_equal(adapter.opened, [], "how it was opened")


def an_adapter_that_restarts_is_waited_for() -> None:
    class Restarting(Adapter):
        """It misses the first commands, and prints a banner meanwhile."""

        is_up = False

        def obey(self, command: str) -> str:
            if self.is_up:
                return super().obey(command)
            self.is_up = command == "V"
            return "ets Jul 29 2019 12:21:46\r\n" * self.is_up

    with Running("convert", "--bitrate", "500k", "--bus", Restarting().name) as recorder:
        recorder.await_text("(500 kbit/s, silent)")
        expect_equal("garbage" in recorder.interrupt(0).err, False, recorder.err)


def a_bus_that_is_dead_or_at_another_rate_never_passes() -> None:
    for command, adapter in (("validate", Adapter()), ("diagnose", Busy(ROUND, bitrate=250_000))):
        with Running(command, *SIGINEER, "--bus", adapter.name, "--duration", "300ms", "--format", "json") as listener:
            expect_equal(json.loads(listener.end(1).out)["passed"], False, command)
        expect_in("nothing is heard on", listener.err)


def a_hang_up_ends_a_recording_unless_it_is_ignored() -> None:
    for disposition in ("--default-signal=HUP", "--ignore-signal=HUP"):
        adapter = Busy(ROUND)
        with tempfile.TemporaryDirectory() as folder:
            log, frames = Path(folder) / "bus.log", list(ROUND)
            args = ("convert", "--bus", adapter.name, "--bitrate", "500k", "-o", log)
            with Running(*args, under=("env", disposition)) as recorder:
                recorder.await_text("listening on")
                adapter.await_reading()
                recorder.process.send_signal(signal.SIGHUP)
                if "ignore" in disposition:
                    adapter.await_reading()
                    adapter.hear(STATUS)
                    frames.append(STATUS)
                    adapter.await_reading()
                    recorder.process.terminate()
                recorder.end(0)
            expect_equal([line.split()[2] for line in log.read_text().splitlines()], frames, disposition)


def a_stopped_process_does_not_blame_the_battery_unnoticed() -> None:
    adapter = Adapter()
    with Running("convert", "--bus", adapter.name, "--bitrate", "500k") as recorder:
        recorder.await_text("listening on")
        adapter.await_reading()

        def is_told() -> bool:
            recorder.process.send_signal(signal.SIGSTOP)
            time.sleep(1.5)
            recorder.process.send_signal(signal.SIGCONT)
            return "cellwire was held up for" in recorder.err

        wait_for("the warning", is_told, lambda: recorder.err)


def a_lone_battery_and_a_dead_bus_get_advice() -> None:
    adapter = Adapter()
    with Running("validate", *SIGINEER, "--bus", adapter.name) as listener:
        listener.await_text("nothing is heard on")
        keep_sending(adapter, listener, "To hear its other messages, give --ack", *[STATUS] * 150)
        expect_in("nobody acknowledges a frame", listener.interrupt(0, 1).out)


def a_battery_that_falls_silent_on_an_empty_bus_fails() -> None:
    adapter = Adapter()
    with Running("diagnose", "--bus", adapter.name, "--bitrate", "500k") as listener:
        listener.await_text("listening on")
        for _ in range(3):
            adapter.hear(*ROUND)
            time.sleep(1)
        adapter.await_reading()
        time.sleep(11)
        expect_in("the battery is SILENT", listener.interrupt(1).out)


def each_command_takes_a_bus_and_ends_by_itself() -> None:
    commands = (["detect"], ["report", "-o", "-"], ["diff", "sigineer-bms", "growatt-lv"], ["convert"], ["validate"])
    for command, status in zip(commands, (0, 0, 1, 0, 1), strict=True):
        adapter = Adapter()
        with Running(*command, "--bus", adapter.name, "--bitrate", "500k", "--duration", "100ms") as listener:
            listener.end(status)
        expect_equal(adapter.opened, [("silent", 500_000)], command[0])


def garbage_and_drops_are_told_and_judged() -> None:
    adapter = Adapter()
    with Running("validate", *SIGINEER, "--bus", adapter.name, "--format", "json") as listener:
        listener.await_text("listening on")
        adapter.hear(STATUS)
        # The last line is two frames that have lost the bytes between them.
        adapter.write(b"\xff\x1b[2J\x00junk\r" + b"t3138140\r" + b"x" * 600 + b"\r" + b"t31381403FFFEFF6540DD40DD\r")
        adapter.hear(STATUS)
        adapter.flags = 0x08
        listener.await_text("the adapter dropped frames")
        verdict = json.loads(listener.interrupt(0, 1).out)
    expect_in(r"garbage: `\xff\x1b[2J\x00junk`", listener.err)
    unreadable = [finding["count"] for finding in verdict["findings"] if finding["code"] == "unreadable-line"]
    expect_equal(unreadable, [6], "five pieces of garbage and one drop")


def what_was_heard_outlives_the_adapter() -> None:
    adapter = Adapter()
    with Running("diagnose", "--bus", adapter.name, "--bitrate", "500k") as listener:
        listener.await_text("listening on")
        adapter.hear(*ROUND)
        adapter.await_reading()
        adapter.unplug()
        expect_in(f"{len(ROUND)} frames of sigineer-bms", listener.end(1, 2).out)
    expect_in("is gone: it was unplugged", listener.err)
    expect_in("the listening was cut short", listener.out)
    for end, status in ((Adapter.unplug, 2), (None, 0)):
        adapter = Adapter()
        with tempfile.TemporaryDirectory() as folder:
            log = Path(folder) / "bus.log"
            with Running("convert", "--bus", adapter.name, "--bitrate", "500k", "-o", log) as recorder:
                recorder.await_text("listening on")
                adapter.hear(*ROUND)
                adapter.await_reading()
                if end:
                    end(adapter)
                recorder.end(status, by=None if end else signal.SIGTERM)
            expect_equal([line.split()[2] for line in log.read_text().splitlines()], ROUND, "the log")


def frames_that_a_blocked_output_drops_are_counted() -> None:
    adapter, total = Adapter(), 300_000
    with Running("convert", "--bus", adapter.name, "--bitrate", "500k", reads_output=False) as recorder:
        recorder.await_text("listening on")
        for _ in range(total // 1000):
            adapter.hear_lines(["t3130"] * 1000)
        adapter.await_reading()
        recorder.read("out", recorder.process.stdout)
        recorder.interrupt(0)
    dropped = re.findall(r":\d+: cellwire dropped ([\d,]+) frame", recorder.err)
    expect_equal(len(dropped), 1, f"the number of gaps in\n{recorder.err}")
    expect_equal(len(recorder.lines["out"]) + int(dropped[0].replace(",", "")), total, "the frames written and dropped")


def a_port_that_cannot_be_opened_is_explained() -> None:
    adapter = Adapter()
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "file").touch()
        for name, cause in (("missing", "there is no port"), ("file", "as a serial port")):
            with Running("detect", "--bus", f"slcan:{folder}/{name}") as refused:
                expect_in(cause, refused.end(2).err)
    with Running("convert", "--bus", adapter.name) as first:
        first.await_text("listening on")
        with Running("convert", "--bus", adapter.name) as second:
            expect_in("in use by another program", second.end(2).err)
    locked = Adapter()
    os.chmod(locked.path, 0)
    # The owner of a file may not open it either, unless that is root with its capabilities.
    plain = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] if os.geteuid() == 0 else []
    done = subprocess.run(
        [*plain, CELLWIRE, "detect", "--bus", locked.name], capture_output=True, text=True, check=False
    )
    expect_in("permission to open", done.stderr)


def nothing_is_sent_without_transmit_or_beside_a_battery() -> None:
    adapter = Adapter()
    for command in (("simulate", *SIGINEER), ("read", "-p", "mg-master-hv")):
        with Running(*command, "--bus", adapter.name) as refused:
            expect_in("no frame is sent without --transmit", refused.end(2).err)
    expect_equal(adapter.commands, [], "what the adapter was told")

    for command, frames, cause in (
        (("simulate", *SIGINEER), [STATUS], "nothing was sent: a battery is already on this bus: it sends on the id"),
        (("simulate", *SIGINEER), REAL_BATTERY, "nothing was sent: a battery is already on this bus (pylontech-lv)"),
        (("read", "-p", "mg-master-hv", "--bitrate", "500k"), ["18EEFF20#"], "another device has the address 0x20"),
    ):
        adapter = Busy(frames)
        with Running(*command, "--bus", adapter.name, "--transmit") as refused:
            expect_in(cause, refused.end(2).err)
        expect_equal(adapter.sent, [], command[0])

    adapter = Busy([frame for frame in ROUND if frame.startswith(("301", "211"))])
    with Running("simulate", *SIGINEER, "--bus", adapter.name, "--transmit") as battery:
        wait_for("the battery's frames", lambda: adapter.sent)
        adapter.hear(STATUS)
        expect_in("the play was stopped", battery.end(2).err)
    expect_equal([line for line in adapter.sent if line.startswith(("t301", "t211"))], [], "the inverter's frames")


def a_battery_with_an_address_is_joined_only_at_a_chosen_one() -> None:
    log = cellwire("simulate", "-p", "mg-master-hv", "--source", "0x51", "--duration", "2s")
    adapter = Busy(re.findall(r"\w+#\w*", log), bitrate=250_000)
    play = ("simulate", "-p", "mg-master-hv", "--bus", adapter.name, "--transmit")
    with Running(*play) as refused:
        expect_in("(mg-master-hv at 0x51)", refused.end(2).err)
    expect_equal(adapter.sent, [], "what was sent")
    with Running(*play, "--source", "0x52") as battery:
        wait_for("the battery's frames", lambda: adapter.sent, lambda: battery.err)
        expect_in("warning: a battery is already on this bus", battery.interrupt(0).err)


def read_finds_and_asks_a_simulated_battery() -> None:
    bus: list[Adapter] = []
    first, second = Adapter("stock-canable", 250_000, bus), Adapter("canable-2.5", 250_000, bus)
    named = ("-p", "mg-master-hv", "--bus", second.name, "--transmit")
    with Running("simulate", "-p", "mg-master-hv", "--source", "0x51", "--bus", first.name, "--transmit") as battery:
        battery.await_text("playing")
        with Running("read", *named, "--source", "0x51", "--timeout", "2min", "product_id", "0x0102") as reader:
            expect_in("product=mg_bms_48_900v_300a", reader.end(0).out)
            expect_in('version="1.28.00"', reader.out)
        with Running("read", *named, "--timeout", "100ms") as reader:
            expect_in("the battery at 0x50 does not answer", reader.end(1).err)
        expect_equal(len(second.sent), 2 + 3, "the number of requests")
        battery.interrupt(0)


run_all(
    each_firmware_is_opened_silently_and_closed,
    an_adapter_that_cannot_be_silent_needs_ack,
    the_bit_rate_is_found_silently,
    an_adapter_never_takes_part_at_a_rate_that_it_can_tell_is_wrong,
    ack_records_only_what_comes_after_the_change_of_mode,
    a_command_that_is_ignored_is_not_taken_for_done,
    an_unconfirmed_bit_rate_keeps_the_adapter_closed,
    an_adapter_that_restarts_is_waited_for,
    a_bus_that_is_dead_or_at_another_rate_never_passes,
    a_hang_up_ends_a_recording_unless_it_is_ignored,
    a_stopped_process_does_not_blame_the_battery_unnoticed,
    a_lone_battery_and_a_dead_bus_get_advice,
    a_battery_that_falls_silent_on_an_empty_bus_fails,
    each_command_takes_a_bus_and_ends_by_itself,
    garbage_and_drops_are_told_and_judged,
    what_was_heard_outlives_the_adapter,
    a_port_that_cannot_be_opened_is_explained,
    nothing_is_sent_without_transmit_or_beside_a_battery,
    a_battery_with_an_address_is_joined_only_at_a_chosen_one,
    read_finds_and_asks_a_simulated_battery,
)
run_all(frames_that_a_blocked_output_drops_are_counted)
