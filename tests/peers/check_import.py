"""A DBC keeps its values through `import`: in cellwire, and in cantools after an export."""

import math
import random
import re
import tempfile
from pathlib import Path
from typing import Any

import cantools
from common import ROOT, cellwire, decode, expect_equal, shared

FRAMES_PER_LAYOUT = 50
SEED = 8


def plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def expect_values(ours: dict[str, Any], theirs: dict[str, Any], what: str) -> None:
    """An export puts the layout's name before that of a multiplexed signal."""
    for name, value in theirs.items():
        found = min((key for key in ours if plain(key).endswith(plain(name))), key=len, default=None)
        if found is None or not math.isclose(ours[found], value, rel_tol=1e-12, abs_tol=1e-9):
            expect_equal(ours.get(found), value, f"{what} {name}")


def payloads(message: cantools.database.Message, rng: random.Random) -> list[bytes]:
    """Random payloads, for each value of a little-endian multiplexor."""
    multiplexor = next((signal for signal in message.signals if signal.is_multiplexer), None)
    values = {value for signal in message.signals for value in signal.multiplexer_ids or []}
    made = []
    for value in sorted(values) or [0]:
        for _ in range(FRAMES_PER_LAYOUT):
            bits = rng.getrandbits(8 * message.length)
            if multiplexor:
                bits &= ~((1 << multiplexor.length) - 1 << multiplexor.start)
                bits |= value << multiplexor.start
            made.append(bits.to_bytes(message.length, "little"))
    return made


def check(dbc: Path, folder: Path, rng: random.Random) -> None:
    spec, exported = folder / "imported.toml", folder / "exported.dbc"
    cellwire("import", dbc, "-o", spec)
    cellwire("export", "-p", spec, "-o", exported)
    original = cantools.database.load_file(dbc, strict=False)
    again = cantools.database.load_file(exported, strict=True)
    expect_equal(len(again.messages), len(original.messages), f"{dbc.name}: messages")

    cases = [(message, data) for message in original.messages for data in payloads(message, rng)]
    frames = [f"{m.frame_id:0{8 if m.is_extended_frame else 3}X}#{data.hex()}" for m, data in cases]
    decoded = decode("-p", spec, stdin="\n".join(frames) + "\n")
    expect_equal(len(decoded), len(cases), f"{dbc.name}: decoded frames")
    count = 0
    for (message, data), frame, ours in zip(cases, frames, decoded, strict=True):
        expected = message.decode(data, decode_choices=False)
        for signal in message.signals:
            if signal.is_multiplexer:
                del expected[signal.name]
        twin = again.get_message_by_frame_id(message.frame_id, message.is_extended_frame)
        expect_values(twin.decode(data, decode_choices=False), expected, f"{dbc.name} exported, {frame}")
        expect_values(ours["signals"], expected, f"{dbc.name} decoded, {frame}")
        count += len(expected)
    cellwire("diff", dbc, spec, "--fail-on", "compatible")
    print(f"{dbc.name}: {count} values in {len(cases)} frames agree")


def every_placement(path: Path) -> Path:
    """One message for each byte order, start bit and some widths."""
    lines = ['VERSION ""', "NS_ :", "BS_:", "BU_: Node"]
    for order in (0, 1):
        for start in range(0, 64, 3):
            for width in (1, 7, 13, 32):
                if (start if order else start ^ 7) + width <= 64:
                    sign = "-" if start % 2 else "+"
                    lines.append(f"BO_ {len(lines)} M{len(lines)}: 8 Node")
                    lines.append(f' SG_ Value : {start}|{width}@{order}{sign} (0.25,-3) [0|0] "V" Node')
    path.write_text("\n".join(lines) + "\n", encoding="ascii")
    return path


def main() -> None:
    rng = random.Random(SEED)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = [shared(f"captures/savvycan/{file}") for file in ("bms.dbc", "LeafPowertrainBus.dbc")]
        files += [ROOT / "tests/data/diff/other-habits.dbc", every_placement(folder / "placements.dbc")]
        for dbc in files:
            check(dbc, folder, rng)


if __name__ == "__main__":
    main()
