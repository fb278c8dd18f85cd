"""DuckDB and pyarrow must read the Parquet file with the values of the CSV, and run the manual's query."""

import csv
import io
import random
import re
import struct
import tempfile
from collections.abc import Iterable
from contextlib import chdir
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
from common import ROOT, cellwire, expect_equal, shared

Row = dict[str, Any]
NAMES = ["channel", "protocol", "message", "signal", "unit", "note"]
RELEASED_COLUMNS = [
    ("time", pa.timestamp("us", tz="UTC")),
    ("channel", pa.string()),
    *((name, pa.int32()) for name in ("id", "source")),
    *((name, pa.string()) for name in ("protocol", "message", "signal")),
    ("value", pa.float64()),
    *((name, pa.string()) for name in ("unit", "note", "text")),
    ("instance", pa.int64()),
]


def by_pyarrow(path: Path) -> list[Row]:
    table = pq.read_table(path)
    columns = [(field.name, field.type) for field in table.schema]
    expect_equal(columns[: len(RELEASED_COLUMNS)], RELEASED_COLUMNS, "the columns")
    return table.set_column(0, "time", table["time"].cast(pa.int64())).to_pylist()


def by_duckdb(path: Path) -> list[Row]:
    result = duckdb.execute("SELECT * REPLACE (epoch_us(time) AS time) FROM read_parquet(?)", [str(path)])
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def compare(row: Row, line: dict[str, str], what: str) -> None:
    expected: Row = {name: line[name] or None for name in NAMES}
    expected["time"] = int(Decimal(line["time"]) * 1_000_000) if line["time"] else None
    expected["id"] = int(line["id"], 16)
    expected["source"] = int(line["source"]) if line["source"] else None
    expect_equal({name: row[name] for name in expected}, expected, what)
    if row["text"] is None:
        expect_equal(row["value"], float(line["value"]) if line["value"] else None, what)
    elif row["text"].isprintable():
        # The CSV guards a text that a spreadsheet would run.
        expect_equal(row["text"], line["value"].removeprefix("'") if row["text"][:1] != "'" else line["value"], what)


def check(folder: Path, *args: str | Path) -> tuple[int, float]:
    """The number of rows, and the file's size as a share of the CSV's."""
    path = folder / "values.parquet"
    cellwire("decode", "--unknown", *args, "-o", path)
    text = cellwire("decode", "--unknown", *args, "--format", "csv")
    lines = list(csv.DictReader(io.StringIO(text)))
    for reader in (by_pyarrow, by_duckdb):
        rows = reader(path)
        expect_equal(len(rows), len(lines), f"{reader.__name__}, rows of {args}")
        for number, (row, line) in enumerate(zip(rows, lines, strict=True)):
            compare(row, line, f"{reader.__name__}, row {number} of {args}")
    return len(lines), path.stat().st_size / len(text)


def pgn_127508(seconds: float, instance: int, centivolts: int, rng: random.Random) -> str:
    current = rng.randint(-3000, 3000) if instance == 0 else 0x7FFF
    data = struct.pack("<BhhHB", instance, centivolts, current, rng.randint(27_315, 32_315), int(seconds) % 253)
    return f"({seconds:.6f}) can0 19F21450#{data.hex().upper()}\n"


def random_day(day: int, rounds: int, lowest_cell: int) -> Iterable[str]:
    rng, start = random.Random(day), 1_767_225_600 + 86_400 * day
    for step in range(rounds):
        now = start + 1.5 * step + rng.random() / 100
        yield pgn_127508(now, 0, rng.randint(4400, 5800), rng)
        # 0x7FFF is "not available".
        yield pgn_127508(now + 0.02, 1, {3: lowest_cell, 4: 0x7FFF}.get(step, rng.randint(320, 330)), rng)
        yield pgn_127508(now + 0.04, 2, rng.randint(330, 365), rng)


def check_query(folder: Path) -> None:
    lowest = {("barn", 0): 301, ("barn", 1): 288, ("boat", 0): 315}
    for (site, day), centivolts in lowest.items():
        target = folder / "logs" / f"site={site}" / f"{day}.parquet"
        target.parent.mkdir(parents=True, exist_ok=True)
        cellwire("decode", "-p", "nmea2000-bms", "-o", target, stdin="".join(random_day(day, 20, centivolts)))
    [query] = re.findall(r"```sql\n(.*?)```", (ROOT / "docs/parquet.md").read_text(), re.DOTALL)
    with chdir(folder):
        found = duckdb.connect().execute(query).fetchall()
    expected = [(site, date(2026, 1, 1 + day), value / 100) for (site, day), value in lowest.items()]
    expect_equal(found, expected, "the manual's query")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), 0
        log = folder / "random.log"
        log.write_text("".join(random_day(0, 6000, 300)))
        count, share = check(folder, "-p", "nmea2000-bms", log)
        expect_equal(share <= 0.1, True, f"whether {share:.3f} of the CSV's size is at most a tenth")
        rows += count + check(folder, shared("captures/framedash/demolog.log"))[0]
        rows += check(folder, "--celsius", "19F21450#009014FF7F777407")[0]
        for protocol in ("mg-master-hv", "inventus-esagv4860", "deye-lv", "pylontech-hv"):
            log.write_text(cellwire("simulate", "-p", protocol, "--duration", "20s"))
            rows += check(folder, "-p", protocol, log)[0]
        check_query(folder)
    print(f"{rows} rows agree in pyarrow and DuckDB; random values take {share:.3f} of the CSV's size")


if __name__ == "__main__":
    main()
