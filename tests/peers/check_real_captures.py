"""Holds decoded battery values to canboat's, and to what the published captures are known to hold."""

import json
import re
from collections import Counter
from decimal import Decimal
from typing import Any

from common import cellwire, decode, expect_equal, shared

CAPTURES = shared("captures")
VICTRON_BUS = CAPTURES / "framedash/demolog.log"

PGNS = {"battery_status": 127508, "dc_detailed_status": 127506, "product_information": 126996, "address_claim": 60928}
MESSAGE_COUNTS = {
    "framedash/demolog.log": {127508: 36, 127506: 36},
    "canboat/ac42-commissioning.raw": {127508: 1308, 127506: 436, 126996: 33, 60928: 108},
    "canboat/sample-single.raw.txt": {127508: 5, 127506: 3, 126996: 24, 60928: 52},
    "canboat/merrimac-ydwg-2020.raw": {127508: 16, 127506: 4},
    "canboat/sample-YDWG02-2.txt": {127508: 4, 126996: 3},
}

CANBOAT_LINE = re.compile(r"^\S+ \d +(\d+) +\d+ (12750[68]) [A-Za-z ]+: +(.*)$", re.MULTILINE)
CANBOAT_FIELDS = {
    "SID": "sequence_id",
    "Instance": "instance",
    "Voltage": "voltage",
    "Current": "current",
    "Temperature": "temperature",
    "DC Type": "dc_type",
    "State of Charge": "soc",
    "State of Health": "soh",
    "Time Remaining": "time_to_go",
    "Ripple Voltage": "ripple_voltage",
}


def signals_of(messages: list[dict[str, Any]], name: str) -> list[dict[str, Any]]:
    return [found["signals"] for found in messages if found["message"] == name]


def check_message_counts() -> None:
    for name, expected in MESSAGE_COUNTS.items():
        counts = Counter(PGNS[found["message"]] for found in decode("-p", "nmea2000", CAPTURES / name))
        expect_equal(dict(counts), expected, f"messages of each PGN in {name}")
        print(f"{counts.total()} messages in {name}")


def check_victron_battery() -> None:
    messages = decode("-p", "nmea2000", VICTRON_BUS)
    voltages = [status["voltage"] for status in signals_of(messages, "battery_status") if status["instance"] == 0]
    # The capture has 0x1490 three times and 0x1491 fifteen times. Only the VREG reaches 52.66 V.
    expect_equal(Counter(voltages), {52.64: 3, 52.65: 15}, "the voltages of instance 0")

    # Bytes 5 and 6 of PGN 127508 are the temperature.
    absent = [data[10:14] == "FFFF" for data in re.findall(r" ..F214..#(\w{16})", VICTRON_BUS.read_text())]
    ours = [status["temperature"] is None for status in signals_of(messages, "battery_status")]
    expect_equal((ours, any(absent)), (absent, True), "which temperatures are not available")


def check_victron_registers() -> None:
    messages = decode("-p", "mg-master-hv", VICTRON_BUS)
    voltages = [register["voltage"] for register in signals_of(messages, "voltage")]
    expect_equal((len(voltages), min(voltages), max(voltages)), (18, 52.64, 52.66), "VREG 0xED8D")
    expect_equal(len(signals_of(messages, "soc")), 6, "readings of VREG 0x0FFF")
    expect_equal(len(signals_of(messages, "vreg_request")), 20, "VREG requests")


def check_victron_bus_conforms() -> None:
    for protocol in (("-p", "nmea2000"), ()):
        report = json.loads(cellwire("validate", "--format", "json", *protocol, VICTRON_BUS))
        errors = [finding for finding in report["findings"] if finding["severity"] == "error"]
        expect_equal((report["frames"], errors), (393, []), f"frames and errors of validate {' '.join(protocol)}")
        expect_equal(report["decoded"] >= 72, True, "whether validate decoded the battery's messages")


def in_our_terms(field: str, text: str) -> object:
    if text == "Unknown":
        return None
    if field == "DC Type":
        return {"0": "battery"}[text]
    return float(Decimal(text.split()[0]) + (Decimal("273.15") if field == "Temperature" else 0))


def check_against_canboat() -> None:
    theirs = CANBOAT_LINE.findall((CAPTURES / "canboat/merrimac-ydwg-2020.txt").read_text())
    ours = decode("-p", "nmea2000", CAPTURES / "canboat/merrimac-ydwg-2020.raw")
    expect_equal((len(ours), len(theirs)), (20, 20), "battery messages in our decode and canboat's")
    values = 0
    for number, (found, (source, pgn, text)) in enumerate(zip(ours, theirs, strict=True), 1):
        place = f"battery message {number} of merrimac-ydwg-2020"
        expect_equal((found["source"], PGNS[found["message"]]), (int(source), int(pgn)), place)
        fields = [field.split(" = ") for field in text.split("; ")]
        expected = {CANBOAT_FIELDS[field]: in_our_terms(field, value) for field, value in fields}
        # canboat leaves out some of the values that are not available.
        expect_equal(found["signals"], dict.fromkeys(found["signals"]) | expected, place)
        values += len(expected)
    print(f"{values} values in {len(ours)} messages equal canboat's")


def main() -> None:
    check_message_counts()
    check_victron_battery()
    check_victron_registers()
    check_against_canboat()
    check_victron_bus_conforms()


if __name__ == "__main__":
    main()
