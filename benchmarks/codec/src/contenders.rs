//! Each matches the id, checks the length and the sentinels, and gives the five raw values.

use cellwire::nmea2000::{BatteryStatus, Decoder, Message};
use cellwire::{Codec, Frame};
use embedded_can::{Frame as _, Id};

#[allow(warnings, clippy::all)]
mod dbc {
    include!(concat!(env!("OUT_DIR"), "/dbc.rs"));
}

#[derive(Clone, Default, PartialEq)]
pub struct Status {
    instance: Option<u8>,
    voltage: Option<i16>,
    current: Option<i16>,
    temperature: Option<u16>,
    sequence_id: Option<u8>,
}

impl Status {
    /// The top three values of each type are sentinels.
    #[inline]
    fn checked(instance: u8, voltage: i16, current: i16, temperature: u16, sequence_id: u8) -> Self {
        Self {
            instance: (instance < 0xFD).then_some(instance),
            voltage: (voltage < 0x7FFD).then_some(voltage),
            current: (current < 0x7FFD).then_some(current),
            temperature: (temperature < 0xFFFD).then_some(temperature),
            sequence_id: (sequence_id < 0xFD).then_some(sequence_id),
        }
    }
}

impl From<BatteryStatus> for Status {
    #[inline]
    fn from(status: BatteryStatus) -> Self {
        Self {
            instance: status.instance.value(),
            voltage: status.voltage.value().map(|voltage| voltage.raw()),
            current: status.current.value().map(|current| current.raw()),
            temperature: status.temperature.value().map(|temperature| temperature.raw()),
            sequence_id: status.sequence_id.value(),
        }
    }
}

#[inline]
fn is_battery_status(frame: &Frame) -> bool {
    matches!(frame.id(), Id::Extended(id) if id.as_raw() >> 8 & 0x3_FFFF == 127_508)
}

#[inline]
pub fn shifts(_: &mut Decoder, frame: &Frame) -> Option<Status> {
    let data = frame.data().first_chunk::<8>().filter(|_| is_battery_status(frame))?;
    let word = |at: usize| u16::from(data[at]) | u16::from(data[at + 1]) << 8;
    Some(Status::checked(data[0], word(1) as i16, word(3) as i16, word(5), data[7]))
}

#[inline]
pub fn push(decoder: &mut Decoder, frame: &Frame) -> Option<Status> {
    match decoder.push(frame).ok()??.message {
        Message::BatteryStatus(status) => Some(status.into()),
        _ => None,
    }
}

#[inline]
pub fn from_payload(_: &mut Decoder, frame: &Frame) -> Option<Status> {
    is_battery_status(frame).then(|| BatteryStatus::from_payload(frame.data()).ok())?.map(Status::from)
}

#[inline]
pub fn dbc_codegen(_: &mut Decoder, frame: &Frame) -> Option<Status> {
    let dbc::Messages::BatteryStatus(status) =
        dbc::Messages::from_can_message(frame.id(), frame.data()).ok()?;
    Some(Status::checked(
        status.instance_raw_val(),
        status.voltage_raw_val(),
        status.current_raw_val(),
        status.temperature_raw_val(),
        status.sequence_id_raw_val(),
    ))
}
