"""Makes the captures that the benchmarks read: simulated traffic, with random values in place of steady ones."""

import random
import struct
import subprocess
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

import can
import numpy as np
from asammdf import MDF

START = 1_700_000_000
Scrambler = Callable[[random.Random, int, bytes], bytes]


def random_nmea2000(rng: random.Random, can_id: int, data: bytes) -> bytes:
    """PGN 127508 gets any voltage, current and temperature that a 48 V battery or its cells can have."""
    if can_id >> 8 & 0x3FFFF != 127_508:
        return data
    match data[0]:
        case 0:
            values = rng.randint(4400, 5800), rng.randint(-3000, 3000), rng.randint(26_315, 32_315)
        case 1:
            values = rng.randint(275, 330), 0x7FFF, rng.randint(26_315, 29_315)
        case _:
            values = rng.randint(330, 365), 0x7FFF, rng.randint(29_315, 32_315)
    return data[:1] + struct.pack("<hhH", *values) + data[7:]


def faulty_nmea2000(rng: random.Random, can_id: int, data: bytes) -> bytes:
    """PGN 127508 gets random bits, so most of its frames break a rule."""
    return data[:1] + rng.randbytes(6) + data[7:] if can_id >> 8 & 0x3FFFF == 127_508 else data


def random_pylontech(rng: random.Random, can_id: int, data: bytes) -> bytes:
    if can_id == 0x356:
        return struct.pack("<hhh", rng.randint(4600, 5300), rng.randint(-1000, 1000), rng.randint(0, 450)) + data[6:]
    if can_id == 0x351:
        return data[:2] + struct.pack("<hh", rng.randint(1000, 2000), rng.randint(1000, 2000)) + data[6:]
    return data


def lines(cellwire: str, protocol: str, scramble: Scrambler) -> Iterator[str]:
    rng = random.Random(1)
    command = [cellwire, "simulate", "-p", protocol, "--duration", "1000d"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as source:
        assert source.stdout is not None
        for line in source.stdout:
            head, data = line.split("#")
            can_id = int(head.rsplit(" ", 1)[1], 16)
            yield f"{head}#{scramble(rng, can_id, bytes.fromhex(data)).hex().upper()}\n"


def write(path: Path, source: Iterator[str], frames: int) -> Path:
    with path.open("w") as log:
        log.writelines(islice(source, frames))
    return path


def convert(log: Path, suffix: str) -> Path:
    """Has python-can write the capture in another format."""
    path = log.with_suffix(suffix)
    with can.Logger(path) as writer:
        for message in can.LogReader(log):
            message.timestamp += START
            writer.on_message_received(message)
    return path


def repeat(log: Path, times: int) -> Path:
    """The capture several times over, with a clock that runs on."""
    frames = [line[1:].split(".", 1) for line in log.read_text().splitlines(keepends=True)]
    span, path = int(frames[-1][0]) + 1, log.with_name("long.log")
    with path.open("w") as long:
        for turn in range(times):
            long.writelines(f"({int(whole) + turn * span:010}.{rest}" for whole, rest in frames)
    return path


def to_mf4(log: Path) -> Path:
    """Has asammdf write the capture in python-can's layout, compressed. python-can itself would take minutes."""
    path, messages = log.with_suffix(".mf4"), list(can.LogReader(log))
    with MDF(Path(__file__).parents[1] / "capture/samples/mf4/python-can.mf4") as sample, MDF(version="4.10") as file:
        frames = sample.get("CAN_DataFrame")
        frames.samples = frames.samples[:1].repeat(len(messages))
        frames.timestamps = np.array([message.timestamp for message in messages])
        frames.samples["CAN_DataFrame.ID"] = [message.arbitration_id for message in messages]
        frames.samples["CAN_DataFrame.IDE"] = [message.is_extended_id for message in messages]
        for field in ("CAN_DataFrame.DLC", "CAN_DataFrame.DataLength"):
            frames.samples[field] = [message.dlc for message in messages]
        data = b"".join(message.data.ljust(8, b"\0") for message in messages)
        frames.samples["CAN_DataFrame.DataBytes"][:, :8] = np.frombuffer(data, np.uint8).reshape(-1, 8)
        file.append(frames)
        return Path(file.save(path, compression=2, overwrite=True))
