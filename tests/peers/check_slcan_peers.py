"""python-can and canopen talk to cellwire through a pair of pseudo-terminals."""

import json
import sys

import can
import canopen
from canopen import objectdictionary as od
from common import decode, expect_equal
from slcan_rig import PATIENCE, Running, cable, expect_in, run_all, wait_for

canopen.sdo.SdoClient.RESPONSE_TIMEOUT = PATIENCE
INVENTUS = ("-p", "inventus-esagv4860")


def peer(path: str, bitrate: int) -> can.BusABC:
    return can.Bus(interface="slcan", channel=path, bitrate=bitrate, sleep_after_open=0)


def receive(bus: can.BusABC) -> can.Message:
    for _ in range(PATIENCE * 10):
        # It gives nothing for each of cellwire's commands to the adapter that it takes this end for.
        if (message := bus.recv(0.1)) is not None:
            return message
    sys.exit("python-can receives no frame")


def as_text(message: can.Message) -> str:
    return f"{message.arbitration_id:0{8 if message.is_extended_id else 3}X}#{message.data.hex().upper()}"


def frames_from_python_can() -> None:
    ours, theirs = cable()
    sent = {
        "313#14FAFFA500EA6363": can.Message(
            arbitration_id=0x313, is_extended_id=False, data=bytes.fromhex("14FAFFA500EA6363")
        ),
        "000#": can.Message(arbitration_id=0, is_extended_id=False),
        "00000305#01": can.Message(arbitration_id=0x305, data=[1]),
        "1FFFFFFF#R3": can.Message(arbitration_id=0x1FFFFFFF, is_remote_frame=True, dlc=3),
        "731#R": can.Message(arbitration_id=0x731, is_extended_id=False, is_remote_frame=True),
        "103##1000102030405060708090A0B": can.Message(
            arbitration_id=0x103, is_extended_id=False, is_fd=True, bitrate_switch=True, data=range(12)
        ),
    }
    with peer(theirs, 500_000) as bus, Running("convert", "--bus", f"slcan:{ours}", "--bitrate", "500k") as recorder:
        recorder.await_text("listening on")
        for message in sent.values():
            bus.send(message)
        wait_for("the frames", lambda: len(recorder.lines["out"]) == len(sent), lambda: recorder.out + recorder.err)
        expect_equal([line.split()[2] for line in recorder.interrupt(0).out.splitlines()], list(sent), "the log")
        expect_in("cannot be shown to be silent", recorder.err)
        expect_equal(bus.recv(0.2), None, "what a listener sends")


def python_can_polls_a_battery() -> None:
    ours, theirs = cable()
    args = ("simulate", "-p", "pylontech-hv", "--node", "1", "--set", "soc=42", "--bus", f"slcan:{ours}", "--transmit")
    with peer(theirs, 500_000) as bus, Running(*args) as battery:
        battery.await_text("playing")
        expect_in("made up", battery.err)
        expect_equal(bus.recv(1.5), None, "what is sent before the poll")
        bus.send(can.Message(arbitration_id=0x4200, data=bytes(8)))
        first = receive(bus)
        # Section 1.1 of the guide: 0x4210 plus the address, with the state of charge in byte 6.
        expect_equal((first.arbitration_id, first.is_extended_id, first.data[6]), (0x4211, True, 42), "the answer")
        expect_equal(decode("-p", "pylontech-hv", as_text(receive(bus)))[0]["message"], "limits", "the next answer")
        battery.interrupt(0)


def canopen_reads_the_battery() -> None:
    ours, theirs = cable()
    args = ("simulate", *INVENTUS, "--node", "0x32", "--set", "soc=42", "--bus", f"slcan:{ours}", "--transmit")
    with canopen.Network(peer(theirs, 250_000)).connect() as network, Running(*args) as battery:
        sdo, broadcasts = network.add_node(0x32, od.ObjectDictionary()).sdo, []
        network.subscribe(0x1B2, lambda _, data, __: broadcasts.append(data))
        battery.await_text("playing")
        expect_equal(sdo.upload(0x1000, 0), (418).to_bytes(4, "little"), "the device profile")
        expect_equal(sdo.upload(0x6081, 0), bytes([42]), "the state of charge")
        expect_equal(sdo.upload(0x1008, 0), b"ESAGV4860".ljust(14, b"\0"), "the name, in two segments")
        expect_equal(sdo.upload(0x100A, 0), b"01.00.00", "the software version, in two segments")
        for value, is_segmented in ((b"\x2c\x01", False), (b"\x90\x01", True)):
            sdo.download(0x1017, 0, value, force_segment=is_segmented)
            expect_equal(sdo.upload(0x1017, 0), value, "what was written")
        refused = {
            0x06020000: lambda: sdo.upload(0x2000, 0),
            0x06090011: lambda: sdo.upload(0x1018, 9),
            0x06010002: lambda: sdo.download(0x6081, 0, b"\x01"),
            0x06070010: lambda: sdo.download(0x1017, 0, b"\x01"),
        }
        for code, request in refused.items():
            try:
                request()
                sys.exit(f"no abort {code:08X}")
            except canopen.SdoAbortedError as abort:
                expect_equal(abort.code, code, "the abort code")
        wait_for("a TPDO", lambda: broadcasts)
        expect_equal(broadcasts[0][1], 42, "the state of charge in TPDO1")
        battery.interrupt(0)


def read_asks_a_canopen_node() -> None:
    dictionary = od.ObjectDictionary()
    for index, kind, value in ((0x1008, od.VISIBLE_STRING, "ESAGV4860-PEER"), (0x4804, od.INTEGER16, -125)):
        variable = od.ODVariable(f"object {index}", index)
        variable.data_type, variable.default = kind, value
        dictionary.add_object(variable)
    ours, theirs = cable()
    with canopen.Network(peer(theirs, 250_000)).connect() as network:
        network.add_node(canopen.LocalNode(0x31, dictionary))
        options = ("--bus", f"slcan:{ours}", "--transmit", "--format", "json", "--timeout", f"{PATIENCE}s")
        with Running("read", *INVENTUS, *options, "device_name", "soc", "0x4804") as reader:
            values = [json.loads(line)["signals"] for line in reader.end(1).out.splitlines()]
    expect_equal(values, [{"device_name": "ESAGV4860-PEER"}, {"current": -12.5}], "the values")
    expect_in("soc (object 0x6081:00) is refused: no such object", reader.err)


run_all(frames_from_python_can, python_can_polls_a_battery, canopen_reads_the_battery, read_asks_a_canopen_node)
