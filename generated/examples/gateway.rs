//! Presents a 48 V battery behind an MG SmartLink MX to a Sigineer inverter.
//!
//! Sigineer has no "not available", so the types make the gateway decide what to do about one:
//!
//! | The battery's limit | The inverter is told |
//! |---|---|
//! | is not available, or is stale | 0 A, and that direction is not allowed |
//! | is a current above Sigineer's 300 A | 300 A: a lower limit is safe |
//! | is a voltage that does not fit | not to charge |
//!
//! A measurement that is missing or does not fit is not made up: its frame is not sent.

use std::error::Error;

use cellwire::mg_smartlink_mx::{self as mg, Message, Status1Flags};
use cellwire::sigineer_bms::{BatteryState, Connection, Limits, PackStatus};
use cellwire::unit::{Ampere, Volt};
use cellwire::{Clamped, Encode, EncodeError, Frame, Quantity};

/// Twice the period of the slowest register.
const STALE_AFTER_SECONDS: u32 = 10;

/// The last value heard, and when.
struct Latest<T>(Option<(T, u32)>);

impl<T> Default for Latest<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Copy> Latest<T> {
    fn set(&mut self, value: Option<T>, now: u32) {
        self.0 = value.map(|value| (value, now));
    }

    fn get(&self, now: u32) -> Option<T> {
        self.0.filter(|(_, heard)| now.wrapping_sub(*heard) <= STALE_AFTER_SECONDS).map(|(value, _)| value)
    }
}

#[derive(Default)]
struct Gateway {
    decoder: mg::Decoder,
    charge_voltage: Latest<Quantity<Volt, u32, 1, 100>>,
    charge_current: Latest<Quantity<Ampere, u32, 1, 10>>,
    discharge_current: Latest<Quantity<Ampere, u32, 1, 10>>,
    flags: Latest<Status1Flags>,
    pack: Latest<mg::BatteryStatus>,
    detail: Latest<mg::DcDetailedStatus>,
}

impl Gateway {
    fn receive(&mut self, frame: &Frame, now: u32) {
        let Ok(Some(received)) = self.decoder.push(frame) else { return };
        match received.message {
            _ if received.source != Some(0x50) => {}
            Message::ChargeVoltageLimit(m) => self.charge_voltage.set(m.charge_voltage_limit.value(), now),
            Message::ChargeCurrentLimit(m) => self.charge_current.set(m.charge_current_limit.value(), now),
            Message::DischargeCurrentLimit(m) => {
                self.discharge_current.set(m.discharge_current_limit.value(), now)
            }
            Message::Status1(status) => self.flags.set(Some(status.flags), now),
            Message::BatteryStatus(pack) => self.pack.set(Some(pack), now),
            Message::DcDetailedStatus(detail) => self.detail.set(Some(detail), now),
            _ => {}
        }
    }

    fn limits(&self, now: u32) -> Result<Limits, EncodeError> {
        let flags = self.flags.get(now).unwrap_or_default();
        let charge = self.charge_current.get(now).filter(|_| flags.contains(Status1Flags::CHARGING_ALLOWED));
        let discharge =
            self.discharge_current.get(now).filter(|_| flags.contains(Status1Flags::DISCHARGING_ALLOWED));
        let current = self.pack.get(now).and_then(|pack| pack.current.value());
        let state = match current.map_or(0, |current| current.to_milli()) {
            0 => BatteryState::Standby,
            1.. => BatteryState::Charging,
            _ => BatteryState::Discharging,
        };
        let without_charging = Limits::builder()
            .charge_voltage_limit(0)
            .charge_current_limit(0)
            .charging_allowed(false)
            .discharge_current_limit(Clamped(discharge.unwrap_or(Quantity::from_raw(0))))
            .discharging_allowed(discharge.is_some())
            .state(state)
            .fault(flags.contains(Status1Flags::FAILURE))
            .balance_bit(false)
            .sleeping(false)
            .power_cable_disconnected(false)
            .connection(Connection::Single)
            .force_charge_request(false);

        let Some((voltage, current)) = self.charge_voltage.get(now).zip(charge) else {
            return without_charging.build();
        };
        let charging = without_charging.charge_voltage_limit(voltage).charge_current_limit(Clamped(current));
        charging.charging_allowed(true).build().or_else(|error| {
            println!("not charging: {error}");
            without_charging.build()
        })
    }

    fn pack_status(&self, now: u32) -> Option<Result<PackStatus, EncodeError>> {
        let (pack, detail) = (self.pack.get(now)?, self.detail.get(now)?);
        let status = PackStatus::builder()
            .voltage(pack.voltage.value()?)
            .current(pack.current.value()?)
            .temperature(pack.temperature.value()?) // From K to degC.
            .soc(detail.soc.value()?)
            .soh(detail.soh.value()?)
            .r#unsafe(self.flags.get(now)?.contains(Status1Flags::FAILURE));
        Some(status.build())
    }

    /// What to send to the inverter each second.
    fn frames(&self, now: u32) -> Result<Vec<Frame>, EncodeError> {
        let mut frames: Vec<Frame> = self.limits(now)?.frames()?.collect();
        match self.pack_status(now) {
            Some(Ok(status)) => frames.extend(status.frames::<Frame>()?),
            Some(Err(error)) => println!("no measurements: {error}"),
            None => println!("no measurements: one is not available"),
        }
        Ok(frames)
    }
}

/// The second, and what the battery has sent since the step before.
const STEPS: [(u32, &[&str]); 4] = [
    (
        0,
        &[
            "1CEFFF50#6699900330160000", // charge to 56.8 V
            "1CEFFF50#6699910378050000", // at 140 A
            "1CEFFF50#66999303E0150000", // discharge at 560 A, which does not fit
            "1CEFFF50#889C40210600C000", // both are allowed
            "19F21450#00901485FF777407", // 52.64 V, -12.3 A, 298.15 K
            "19F21250#000B070000506258", // 80 % full, 98 % healthy
            "19F21250#0102FFFFE000FFFF",
        ],
    ),
    (1, &["1CEFFF50#66999003C0D40100"]), // charge to 1200 V, which does not fit
    (2, &["1CEFFF50#6699900330160000", "1CEFFF50#66999303FFFFFFFF"]), // no discharge limit
    (30, &[]),                           // silence
];

fn run() -> Result<Vec<String>, Box<dyn Error>> {
    let (mut gateway, mut sent) = (Gateway::default(), Vec::new());
    for (now, frames) in STEPS {
        for frame in frames {
            gateway.receive(&frame.parse()?, now);
        }
        for frame in gateway.frames(now)? {
            println!("{now:2} s: {frame}");
            sent.push(frame.to_string());
        }
    }
    Ok(sent)
}

fn main() -> Result<(), Box<dyn Error>> {
    run().map(drop)
}

#[test]
fn never_allows_more_than_the_battery_does() {
    let pack = "313#1490FF8500FA5062";
    let (clamped, not_charging) = ("311#023805780BB80063", "311#000000000BB80023");
    let (not_discharging, nothing) = ("311#0238057800000043", "311#0000000000000001");
    assert_eq!(run().unwrap(), [clamped, pack, not_charging, pack, not_discharging, pack, nothing]);
}
