"""The `canopen` package must load our EDS, and decode our frames by it to the values that we do."""

import io
import logging
import math
import random
import re
import subprocess
import sys
from typing import Any

import canopen
from canopen import objectdictionary as od
from common import CELLWIRE, ROOT, cellwire, decode, expect_equal, shared

INVENTUS = "inventus-esagv4860"
ODD = str(ROOT / "tests" / "specs" / "odd_canopen.toml")
NODE = 0x32
random.seed(306)


class Device(canopen.Network):
    """A bus on which each SDO request is answered with the next of the given frames."""

    answers: list[bytes]

    def send_message(self, can_id: int, data: bytes, remote: bool = False) -> None:
        expect_equal(can_id, 0x600 + NODE, "the id of a request")
        self.notify(0x580 + NODE, bytearray(self.answers.pop(0)), 0.0)


def load(protocol: str) -> tuple[Device, canopen.RemoteNode, str]:
    text = cellwire("export", "-p", protocol, "--format", "eds")
    file = io.StringIO(text)
    file.name = "device.eds"
    network = Device()
    node = network.add_node(canopen.RemoteNode(NODE, canopen.import_od(file, NODE)))
    node.tpdo.read(from_od=True)
    node.rpdo.read(from_od=True)
    return network, node, text


def agrees(ours: Any, variable: canopen.variable.Variable) -> bool:
    """An EDS has no labels, flags or sentinels, so for those its description must name ours."""
    raw, description = variable.raw, variable.od.description
    if ours is None:
        return f"Raw {raw} means" in description
    if isinstance(ours, list):
        names = dict(re.findall(r"bit (\d+) is (\w+)\b(?!\.\.\.)", description))
        bits = [str(bit) for bit in range(64) if raw >> bit & 1]
        return len(bits) == len(ours) and all(
            names.get(bit, name) == name for bit, name in zip(bits, ours, strict=True)
        )
    if isinstance(ours, str) and not isinstance(raw, str):
        return f"{raw} is {ours}" in description
    return ours == raw if isinstance(ours, str) else math.isclose(ours, variable.phys, rel_tol=1e-6)


def check_pdos(protocol: str, count: int) -> None:
    network, node, _ = load(protocol)
    pdos = [*node.tpdo.values(), *node.rpdo.values()]
    expect_equal(len(pdos), count, f"the PDOs of {protocol}")
    for pdo in pdos:
        variables = [variable for variable in pdo.map if not variable.name.startswith("Dummy")]
        # A sound frame has zeros in its unused bits.
        used = sum(((1 << variable.length) - 1) << variable.offset for variable in variables)
        used &= ~(0xFE << 56) if pdo.cob_id == 0x280 + NODE and protocol == INVENTUS else -1
        payloads = [(random.getrandbits(64) & used).to_bytes(8, "little")[: pdo.length // 8] for _ in range(50)]
        payloads += [bytes(pdo.length // 8), used.to_bytes(8, "little")[: pdo.length // 8]]
        id_text = f"{pdo.cob_id:08X}" if pdo.cob_id > 0x7FF else f"{pdo.cob_id:03X}"
        messages = decode("-p", protocol, *(f"{id_text}#{payload.hex()}" for payload in payloads))
        for payload, message in zip(payloads, messages, strict=True):
            network.notify(pdo.cob_id, bytearray(payload), 0.0)
            for (name, ours), variable in zip(message["signals"].items(), variables, strict=True):
                if not agrees(ours, variable) or not variable.name.endswith(name):
                    sys.exit(f"{payload.hex()}: {name} is {ours!r}, but canopen has {variable.name} {variable.phys}")


def check_objects() -> None:
    """Reads every object by SDO, with the frames of the spec's examples as the device's answers."""
    network, node, _ = load(INVENTUS)
    spec = (ROOT / "spec" / "specs" / f"{INVENTUS}.toml").read_text(encoding="utf-8")
    examples = [re.findall(r'"5B1#(\w+)"', line) for line in spec.splitlines() if "{ message =" in line]
    examples = [frames for frames in examples if frames]
    messages = decode("-p", INVENTUS, *(f"5B2#{frame}" for frames in examples for frame in frames))
    read = set()
    for frames, message in zip(examples, messages, strict=True):
        network.answers = [bytes.fromhex(frame) for frame in frames] * 2
        index, sub = int.from_bytes(network.answers[0][1:3], "little"), network.answers[0][3]
        entry = node.sdo[index]
        variable = entry if isinstance(entry, canopen.sdo.SdoVariable) else entry[sub]
        expect_equal(message["message"], variable.od.name, f"the name of {index:04X}:{sub}")
        values = list(message["signals"].values())
        # The two halves of object 0x1016 are one number to a CANopen tool.
        ours = values[0] if len(values) == 1 else values[0] | values[1] << 16
        if not agrees(ours, variable):
            sys.exit(f"{variable.name} is {ours!r}, but canopen disagrees")
        read.add((index, sub))
    guide = shared("guides/inventus-esagv4860.txt").read_text(encoding="utf-8")
    rows = re.findall(r"\t0x([0-9A-F]{4})\t0x([0-9A-F]{2})\t(\d)\t", guide)
    assert len(rows) > 70, len(rows)
    for index, sub, size in ((int(index, 16), int(sub, 16), int(size)) for index, sub, size in rows):
        variable = node.object_dictionary.get_variable(index, sub)
        if variable.data_type != od.VISIBLE_STRING:
            expect_equal(len(variable), 8 * size, f"the bits of {variable.name}")
        assert (index, sub) in read or variable.name == "highest_sub_index", variable.name


def check_form(protocol: str) -> None:
    """The lists and the counts that CiA 306 asks for, which `canopen` does not read."""
    text = load(protocol)[2]
    assert text.isascii() and max(map(len, text.splitlines())) <= 255
    sections = dict(re.findall(r"^\[(\w+)\]\n((?:.+\n)*)", text, re.MULTILINE))
    keys = {name: dict(line.split("=", 1) for line in body.splitlines()) for name, body in sections.items()}
    listed = []
    for name in ("MandatoryObjects", "OptionalObjects", "ManufacturerObjects"):
        listed += [keys[name][str(number + 1)][2:] for number in range(int(keys[name]["SupportedObjects"]))]
    expect_equal(sorted(listed), sorted(name for name in keys if re.fullmatch("[0-9A-F]{4}", name)), "the objects")
    for index in listed:
        subs = sum(name.startswith(f"{index}sub") for name in keys)
        expect_equal(int(keys[index].get("SubNumber", 0)), subs, f"the sub-indexes of {index}")


class Fail(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        sys.exit(f"canopen warns: {record.getMessage()}")


def main() -> None:
    logging.getLogger("canopen").addHandler(Fail(logging.WARNING))
    for protocol, count in ((INVENTUS, 6), (ODD, 3)):
        check_form(protocol)
        check_pdos(protocol, count)
    check_objects()
    _, node, _ = load(INVENTUS)
    timers = [(pdo.cob_id - NODE, pdo.event_timer) for pdo in node.tpdo.values()]
    expect_equal(timers, [(base, 400) for base in (0x180, 0x280, 0x380, 0x480, 0x190, 0x290)], "the guide's TPDOs")
    warnings = subprocess.run([CELLWIRE, "export", "-p", INVENTUS, "--format", "eds"], capture_output=True, check=True)
    expect_equal(warnings.stderr, b"", "the warnings")
    print("canopen decodes the PDOs and the objects by the EDS as cellwire does")


if __name__ == "__main__":
    main()
