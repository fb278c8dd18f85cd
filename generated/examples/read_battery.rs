//! Reads any maker's NMEA 2000 battery. The frames could as well come from socketcan or a HAL.

use cellwire::nmea2000::{Decoder, Message, Received};
use cellwire::{Frame, ParseError};

const BUS: [&str; 6] = [
    "19F21450#00901485FF777407", // battery status
    "19F21250#000B070000506258", // DC detailed status, first of two frames
    "09F80123#A0B1C21E40D2E302", // a GPS, between them
    "19F21250#01021900E000FFFF",
    "19F21451#018A14FF7FFFFF08", // a battery that measures only its voltage
    "19F21450#009014",           // cut short
];

fn describe(received: &Received) -> Option<String> {
    let from = received.source?;
    match received.message {
        Message::BatteryStatus(status) => {
            let temperature = status.temperature.map(|kelvin| kelvin.to_celsius());
            // A sentinel is never a number: `value` gives `None` for it.
            let power = status.voltage.value().zip(status.current.value()).map(|(voltage, current)| {
                format!(", {} W", voltage.to_milli() * current.to_milli() / 1_000_000)
            });
            let power = power.unwrap_or_default();
            Some(format!("{from:#04X}: {}, {}, {temperature}{power}", status.voltage, status.current))
        }
        Message::DcDetailedStatus(status) => {
            Some(format!("{from:#04X}: {}, {} to go", status.soc, status.time_to_go))
        }
        _ => None,
    }
}

fn read(frames: &[&str]) -> Result<Vec<String>, ParseError> {
    let (mut decoder, mut lines) = (Decoder::new(), Vec::new());
    for text in frames {
        match decoder.push(&text.parse::<Frame>()?) {
            Ok(Some(received)) => lines.extend(describe(&received)),
            Ok(None) => {} // Another protocol's frame, or part of a longer message.
            Err(error) => lines.push(format!("{text}: {error}")),
        }
    }
    Ok(lines)
}

fn main() -> Result<(), ParseError> {
    println!("{}", read(&BUS)?.join("\n"));
    Ok(())
}

#[test]
fn shows_values_sentinels_and_faults() {
    let expected = [
        "0x50: 52.64 V, -12.3 A, 25 degC, -647 W",
        "0x50: 80 %, 600 min to go",
        "0x51: 52.58 V, n/a, n/a",
        "19F21450#009014: the payload has the wrong length for `battery_status`",
    ];
    assert_eq!(read(&BUS).unwrap(), expected);
}
