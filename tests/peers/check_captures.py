"""Holds the capture readers to python-can, to canboat's decode, and to what real captures are known to hold."""

import random
import re
import struct
import tempfile
from collections.abc import Iterable
from pathlib import Path

import can
from common import cellwire, expect_equal, shared

CAPTURES = shared("captures")
# One microsecond for our rounding, and one for python-can's floats.
TIME_TOLERANCE = 2e-6
LOG_LINE = re.compile(r"\((\S+)\) (\S+) (\w+#\S*)")


def converted(path: Path) -> list[tuple[float, str, str]]:
    """The time, channel and frame of each line that `cellwire convert` writes."""
    lines = [LOG_LINE.fullmatch(line) for line in cellwire("convert", path).splitlines()]
    return [(float(line[1]), line[2], line[3]) for line in lines]


def as_text(message: can.Message) -> str:
    if message.is_error_frame:
        return "20000080#0000000000000000"
    # Some of python-can's BLF files have ids above 7FF without the flag for 29 bits.
    digits = 8 if message.is_extended_id or message.arbitration_id > 0x7FF else 3
    start = f"{message.arbitration_id:0{digits}X}#"
    if message.is_remote_frame:
        return f"{start}R{min(message.dlc, 8) or ''}"
    if message.is_fd:
        start += f"#{message.bitrate_switch + 2 * message.error_state_indicator}"
    return start + message.data.hex().upper()


def channel_of(message: can.Message, path: Path) -> str:
    """python-can counts Vector's channels from 0, and gives 1 for a TRC file without a bus column."""
    if {".asc", ".blf"} & set(path.suffixes):
        return str(message.channel + 1)
    if path.suffix == ".trc" and not re.search(r"VERSION=(1\.[23]|2\.1)", path.read_text()):
        return "can0"
    return "can0" if message.channel is None else str(message.channel)


def compare_with_python_can(path: Path) -> int:
    ours, theirs = converted(path), list(can.LogReader(path))
    expect_equal(len(ours), len(theirs), f"frames in {path.name}")
    for number, ((time, channel, frame), message) in enumerate(zip(ours, theirs, strict=True), 1):
        place = f"{path.name}, frame {number}"
        expect_equal(frame, as_text(message), place)
        if abs(time - message.timestamp) > TIME_TOLERANCE:
            expect_equal(time, message.timestamp, f"{place}, time")
        # python-can drops the channel of an error frame in a candump log.
        if not (message.is_error_frame and path.suffix == ".log"):
            expect_equal(channel, channel_of(message, path), f"{place}, channel")
    return len(ours)


def check_python_can_files() -> None:
    paths = [path for path in sorted((CAPTURES / "python-can").iterdir()) if path.name != "LICENSE"]
    paths += [CAPTURES / "framedash/demolog.log"]
    frames = sum(compare_with_python_can(path) for path in paths)
    print(f"{frames} frames in {len(paths)} files equal python-can's")


def random_traffic(kinds: str) -> Iterable[can.Message]:
    """`kinds` has a letter for each of data, remote, error and CAN FD that the format can hold."""
    rng = random.Random(1)
    for count in range(5000):
        kind, extended = rng.choice("dddd" + kinds), rng.random() < 0.5
        length = rng.choice([1, 8, 12, 20, 64]) if kind == "f" else rng.randint(0, 8)
        yield can.Message(
            timestamp=1_700_000_000 + count / 800,
            channel=rng.randint(0, 2),
            arbitration_id=rng.getrandbits(29 if extended else 11),
            is_extended_id=extended,
            is_remote_frame=kind == "r",
            is_error_frame=kind == "e",
            is_fd=kind == "f",
            bitrate_switch=kind == "f" and rng.random() < 0.5,
            error_state_indicator=kind == "f" and rng.random() < 0.5,
            dlc=length,
            data=None if kind == "r" else rng.randbytes(length),
        )


def check_what_python_can_writes(folder: Path) -> None:
    for suffix, kinds in {"asc": "ref", "blf": "ref", "log": "ref", "log.gz": "", "csv": "re", "trc": ""}.items():
        path = folder / f"random.{suffix}"
        with can.Logger(path) as logger:
            for message in random_traffic(kinds):
                logger.on_message_received(message)
        print(f"{compare_with_python_can(path)} frames that python-can wrote as .{suffix} read the same")


def check_python_can_reads_our_log(folder: Path) -> None:
    log = folder / "converted.log"
    cellwire("convert", folder / "random.blf", "-o", log)
    ours, theirs = (list(map(as_text, can.LogReader(path))) for path in (log, folder / "random.blf"))
    expect_equal(ours == theirs, True, "whether python-can reads our log as it reads the BLF file")


def check_every_frame_is_read() -> None:
    """Each text file has one frame on each line that matches its pattern."""
    for name, pattern in {
        "canboat/candump-fast-cr.txt": r"^\(\S+ \S+ (\w{8})#(\w*)",
        "canboat/candumpSample1.txt": r"^<0x(\w{8})> \[\d\](.*)",
        "canboat/candumpSample2.txt": r"^ +can0 +(\w{8}) +\[\d\](.*)",
        "canboat/candumpSample3.txt": r"^\(\S+ \S+ (\w{8})#(\w*)",
        "canboat/merrimac-ydwg-2020.raw": r"^\S+ [RT] (\w{8})(.*)",
        # Its last line has 9 bytes, and is reported as unreadable.
        "canboat/sample-YDWG02-2.txt": r"^\S+ [RT] (\w{8})((?: \w\w){1,8})$",
    }.items():
        lines = re.findall(pattern, (CAPTURES / name).read_text(), re.MULTILINE)
        expect_frames(name, [f"{id}#{data.replace(' ', '')}".upper() for id, data in lines])

    rows = [line.split(",") for line in (CAPTURES / "savvycan/GVRET_Log.csv").read_text().splitlines()[1:]]
    expect_frames("savvycan/GVRET_Log.csv", [f"{row[1][5:]}#{''.join(row[5 : 5 + int(row[4])])}" for row in rows])

    expect_frames("canboat/can0-1.pcap", list(extended_frames_in_pcap(CAPTURES / "canboat/can0-1.pcap")))


def extended_frames_in_pcap(path: Path) -> Iterable[str]:
    data, at = path.read_bytes(), 24
    while at < len(data):
        (size,), (id, length) = struct.unpack_from("<I", data, at + 8), struct.unpack_from(">IB", data, at + 16)
        yield f"{id & 0x1FFFFFFF:08X}#{data[at + 24 : at + 24 + length].hex().upper()}"
        at += 16 + size


def expect_frames(name: str, expected: list[str]) -> None:
    ours = [frame for _, _, frame in converted(CAPTURES / name)]
    expect_equal(len(ours), len(expected) or None, f"frames in {name}")
    for number, (frame, wanted) in enumerate(zip(ours, expected, strict=True), 1):
        expect_equal(frame, wanted, f"{name}, frame {number}")
    print(f"{len(ours)} frames in {name}")


def main() -> None:
    check_python_can_files()
    with tempfile.TemporaryDirectory() as folder:
        check_what_python_can_writes(Path(folder))
        check_python_can_reads_our_log(Path(folder))
    check_every_frame_is_read()


if __name__ == "__main__":
    main()
