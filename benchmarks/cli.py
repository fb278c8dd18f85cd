"""Times the command beside its peers. docs/performance.md tells what it needs, and has the results.

Name some of the parts to run only those.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import traffic
from timing import compare, count_lines, peak_mebibytes, seconds

ROOT = Path(__file__).resolve().parents[1]
CELLWIRE = os.environ.get("CELLWIRE", str(ROOT / "target" / "release" / "cellwire"))
PROTOCOL = "nmea2000-bms"
FRAMES = 1_000_000
DECODE = [CELLWIRE, "decode", "--format", "json"]
HEADER = "\n| Job | cellwire | Peer | Its time | Ratio |\n|---|---|---|---|---|"
READ_WITH_PYTHON_CAN = "import can, sys; print(sum(1 for _ in can.LogReader(sys.argv[1])))"
READ_WITH_ASAMMDF = "import asammdf, sys; print(len(asammdf.MDF(sys.argv[1]).get('CAN_DataFrame').samples))"


class Captures:
    """Each is made when it is first needed."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def make(self, name: str, protocol: str, scramble: traffic.Scrambler) -> Path:
        return traffic.write(self.folder / name, traffic.lines(CELLWIRE, protocol, scramble), FRAMES)

    @cached_property
    def random(self) -> Path:
        return self.make("random.log", PROTOCOL, traffic.random_nmea2000)

    @cached_property
    def faulty(self) -> Path:
        return self.make("faulty.log", PROTOCOL, traffic.faulty_nmea2000)

    @cached_property
    def pylontech(self) -> Path:
        return self.make("pylontech.log", "pylontech-lv", traffic.random_pylontech)


def decoding(captures: Captures) -> None:
    canboat = shutil.which("canboat") or sys.exit("put canboat on the PATH: see docs/performance.md")
    ours = [*DECODE, "-p", PROTOCOL, captures.random]
    with_canboat = [canboat, "convert", "--from", "candump", "--to", "json", captures.random]
    if abs(count_lines(ours) - count_lines(with_canboat)) > 1:
        sys.exit("cellwire and canboat do not decode the same number of messages")
    print(HEADER)
    compare("`decode --format json`", ours, "canboat", with_canboat, 5)
    compare("The same with `--threads 1`", [*ours, "--threads", "1"], "canboat", with_canboat, 3)
    for job, protocol, log in [
        ("`decode --format json`", PROTOCOL, captures.random),
        ("The same, Pylontech", "pylontech-lv", captures.pylontech),
    ]:
        cantools = [sys.executable, "-m", "cantools", "decode", "--single-line", ROOT / f"generated/dbc/{protocol}.dbc"]
        compare(job, [*DECODE, "-p", protocol, log], "cantools", cantools, 3, stdin=log)


def checking(captures: Captures) -> None:
    print(HEADER)
    for job, protocol, log in [
        ("`validate`", PROTOCOL, captures.random),
        ("The same, Pylontech", "pylontech-lv", captures.pylontech),
        ("The same, with faults in most frames", PROTOCOL, captures.faulty),
    ]:
        compare(job, [CELLWIRE, "validate", "-p", protocol, log], "`wc -l`", ["wc", "-l", log], 7)
    diagnose, validate = ([CELLWIRE, job, "-p", PROTOCOL, captures.random] for job in ("diagnose", "validate"))
    compare("`diagnose`", diagnose, "`validate`", validate, 7)


def reading(captures: Captures) -> None:
    print(HEADER)
    for suffix, peer, script in [
        (".asc", "python-can", READ_WITH_PYTHON_CAN),
        (".blf", "python-can", READ_WITH_PYTHON_CAN),
        (".mf4", "asammdf", READ_WITH_ASAMMDF),
    ]:
        path = traffic.to_mf4(captures.random) if suffix == ".mf4" else traffic.convert(captures.random, suffix)
        # No frame is of this protocol, so each is only read and counted.
        ours, theirs = [CELLWIRE, "decode", "-p", "sigineer-bms", path], [sys.executable, "-c", script, path]
        compare(f"Reading {suffix[1:].upper()}", ours, peer, theirs, 1 if suffix == ".asc" else 3)
    print(f"\nReading MF4 peaks at {peak_mebibytes(ours):.0f} MiB, and in asammdf at {peak_mebibytes(theirs):.0f} MiB.")
    print(f"Importing asammdf takes {seconds([sys.executable, '-c', 'import asammdf'], 3):.2f} s of its time.")


def parquet(captures: Captures) -> None:
    files = [captures.folder / name for name in ("values.parquet", "values.csv")]
    ours, as_csv = ([CELLWIRE, "decode", "-p", PROTOCOL, captures.random, "-o", file] for file in files)
    print(HEADER)
    compare("`decode -o FILE.parquet`", ours, "`decode -o FILE.csv`", as_csv, 5)
    size, csv_size = (file.stat().st_size / 1e6 for file in files)
    print(f"\nThe Parquet file has {size:.1f} MB, and the CSV {csv_size:.0f} MB: {csv_size / size:.1f} times as much.")


def starting(_: Captures) -> None:
    print(HEADER)
    for frame in ("313#1403FFFEFF6540DD", "356#BE140000E600", "731#05", "19F21450#009014FF7F777407"):
        compare(f"`decode {frame}`", [CELLWIRE, "decode", frame], "`--version`", [CELLWIRE, "--version"], 101)


def memory(captures: Captures) -> None:
    long = traffic.repeat(captures.random, 10)
    print("\n| Job on 10,000,000 frames | Time | Against 1,000,000 | Peak memory |\n|---|---|---|---|")
    for job in (["decode", "--format", "json"], ["decode", "--format", "parquet"], ["validate"], ["diagnose"]):
        short, taken = (seconds([CELLWIRE, *job, path], 3) for path in (captures.random, long))
        peak = peak_mebibytes([CELLWIRE, *job, long])
        print(f"| `{' '.join(job)}` | {taken:.2f} s | {taken / short:.1f}x | {peak:.1f} MiB |", flush=True)


def pushing(_: Captures) -> None:
    print(flush=True)
    subprocess.run(["cargo", "run", "--release", "--quiet"], cwd=ROOT / "benchmarks/codec", check=True)


def building(captures: Captures) -> None:
    """As a user's crate builds it: with cargo's default profile, and as a dependency from a registry is."""
    crate = captures.folder / "user"
    (crate / "src").mkdir(parents=True)
    (crate / "src/lib.rs").touch()
    shutil.copy(ROOT / "Cargo.lock", crate)
    dependency = f'{{ path = "{ROOT / "generated"}", default-features = false, features = ["nmea2000"] }}'
    (crate / "Cargo.toml").write_text(
        f'package = {{ name = "user", edition = "2024" }}\ndependencies.cellwire = {dependency}'
    )
    settings = os.environ | {"CARGO_INCREMENTAL": "0", "CARGO_TARGET_DIR": str(crate / "target")}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(["cargo", "build", "--quiet"], cwd=crate, env=settings, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    taken = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(f"\nA clean build of the crate with one protocol takes {taken:.0f} s of processor time.")


PARTS: list[Callable[[Captures], None]] = [decoding, checking, reading, parquet, starting, memory, pushing, building]


def main() -> None:
    by_name = {part.__name__: part for part in PARTS}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"there is no part {unknown.pop()}: choose from {', '.join(by_name)}")
    if "CELLWIRE" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as folder:
        captures = Captures(Path(folder))
        for name in sys.argv[1:] or by_name:
            by_name[name](captures)


if __name__ == "__main__":
    main()
