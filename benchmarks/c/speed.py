"""Times decoding by cellwire's C header against the C that cantools generates from cellwire's DBC.

Needs the packages in tests/peers/requirements.txt, and a C compiler, which `CC` may name. docs/c.md has the command.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
CELLWIRE = os.environ.get("CELLWIRE", str(HERE.parents[1] / "target" / "release" / "cellwire"))
PEERS = {"pylontech-lv": "peer_pylon", "nmea2000": "peer_nmea"}
MESSAGES = ["Pylontech 0x356", "PGN 127508, with sentinels"]
BUILDS = ["-O2", "-O2 -flto"]


def run(*command: str | Path, folder: str) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def main() -> None:
    cellwire = Path(CELLWIRE).resolve()
    print("| Message | Options | cantools, ns | `_decode`, ns | Ratio | `_push`, ns | Ratio |")
    print("|---|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for protocol, peer in PEERS.items():
            run(cellwire, "export", "-p", protocol, "-o", f"{protocol.replace('-', '_')}.h", folder=folder)
            run(cellwire, "export", "-p", protocol, "-o", f"{peer}.dbc", folder=folder)
            run(sys.executable, "-m", "cantools", "generate_c_source", f"{peer}.dbc", folder=folder)
        sources = [HERE / "speed.c", *(f"{peer}.c" for peer in PEERS.values())]
        for build in BUILDS:
            run(os.environ.get("CC", "cc"), *build.split(), "-I.", *sources, "-o", "speed", folder=folder)
            for message, line in zip(MESSAGES, run("./speed", folder=folder).splitlines(), strict=True):
                theirs, *ours = map(float, line.split())
                cells = " | ".join(f"{time:.2f} | {time / theirs:.2f}" for time in ours)
                print(f"| {message} | `{build}` | {theirs:.2f} | {cells} |")


if __name__ == "__main__":
    main()
