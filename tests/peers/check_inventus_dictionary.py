"""Reads the object dictionary out of the Inventus guide's own text, and holds our SDO reads and writes to it."""

import json
import re
from fractions import Fraction

from common import cellwire, decode, expect_equal, shared

PROTOCOL = ("-p", "inventus-esagv4860")
ROW = re.compile(r"^[^\t\n]+\t0x(\w{4})\t0x(\w\w)\t(\d+)\t([^\t\n]*)", re.MULTILINE)
# One step of each of the guide's units, in ours.
STEPS = {
    "": "1",
    "N/A": "1",
    "%": "1",
    "A": "1",
    "Ah": "1",
    "min": "1",
    "Min": "1",
    "100us": "0.1",
    "5ms": "5",
    "mV": "0.001",
    "100mA": "0.1",
    "0.125C": "0.125",
    "0.125Ah": "0.125",
    "1/1024V": "1/1024",
    "1/16A": "1/16",
}
CORRECTED_UNITS = {0x485B: "mV", 0x485C: "100mA"}
TEXTS = {0x1008, 0x1009, 0x100A, 0x6030}
# The guide has no unit for these, or one that is not the whole object's.
NOT_NUMBERS = {0x1001, 0x1016, 0x4861}


def sample(index: int, length: int, unit: str) -> tuple[bytes, object]:
    """An object's bytes and their value, or None if it is neither a number nor a text."""
    if index in TEXTS:
        text = "ABCDEFGHIJKLMN"[:length]
        return text.encode(), text
    step = STEPS.get(unit.removeprefix("+/-"))
    if step is None or index in NOT_NUMBERS:
        return (1).to_bytes(length, "little"), None
    # The top bit tells signed from unsigned, but would put a percentage out of range.
    data = b"\x55" if unit == "%" else b"\x81\x82\x83\x84"[:length]
    return data, float(int.from_bytes(data, "little", signed=unit.startswith("+/-")) * Fraction(step))


def transfer(can_id: int, command: int, key: bytes, data: bytes) -> list[str]:
    """The sender's frames of an expedited or a segmented transfer."""
    if len(data) <= 4:
        payloads = [bytes([command | (4 - len(data)) << 2 | 3]) + key + data]
    else:
        first, last = data[:7], data[7:]
        start = bytes([command | 1]) + key + bytes([len(data)])
        payloads = [start, b"\x00" + first, bytes([0x11 | (7 - len(last)) << 1]) + last]
    return [f"{can_id:03X}#{payload.ljust(8, bytes(1)).hex().upper()}" for payload in payloads]


def main() -> None:
    rows = ROW.findall(shared("guides/inventus-esagv4860.txt").read_text())
    expect_equal(len(rows), 86, "objects in the guide")
    frames, values = [], []
    for index_text, sub_index, length, unit in rows:
        index = int(index_text, 16)
        data, value = sample(index, int(length), CORRECTED_UNITS.get(index, unit))
        key = index.to_bytes(2, "little") + bytes.fromhex(sub_index)
        frames += transfer(0x5B1, 0x40, key, data) + transfer(0x631, 0x20, key, data)
        values.append(value)

    messages = decode(*PROTOCOL, *frames)
    expect_equal(len({found["message"] for found in messages}), 2 * len(rows), "different reads and writes")
    for value, read, write in zip(values, messages[::2], messages[1::2], strict=True):
        name, signals = read["message"], read["signals"]
        expect_equal((write["message"], write["signals"]), (f"{name}_write", signals), f"the write of {name}")
        if value is not None:
            expect_equal(list(signals.values()), [value], name)

    log = cellwire("encode", "--json", "-", stdin="".join(json.dumps(found) + "\n" for found in messages))
    expect_equal([line.split()[-1] for line in log.splitlines()], frames, "encoding what was decoded")
    print(f"{len(rows)} objects have the guide's index and length, and {len(rows) - values.count(None)} its value")


if __name__ == "__main__":
    main()
