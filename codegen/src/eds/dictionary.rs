//! The object dictionary, in CANopen's data types.

use std::collections::BTreeMap;

use cellwire_spec::Exact;
use cellwire_spec::model::{Access, Kind, Message, Protocol, Signal, TableKind, Transport, sdo};

use crate::export_types::Error;
use crate::flat::decimal;
use crate::wording;

pub const BOOLEAN: u16 = 0x01;
const REAL32: u16 = 0x08;
const VISIBLE_STRING: u16 = 0x09;
const OCTET_STRING: u16 = 0x0A;
const DOMAIN: u16 = 0x0F;
const REAL64: u16 = 0x11;
/// By the number of bytes, from 1.
const SIGNED: [u16; 8] = [0x02, 0x03, 0x10, 0x04, 0x12, 0x13, 0x14, 0x15];
pub const UNSIGNED: [u16; 8] = [0x05, 0x06, 0x16, 0x07, 0x18, 0x19, 0x1A, 0x1B];

#[derive(Default)]
pub struct Dictionary {
    pub objects: BTreeMap<u16, Object>,
    pub warnings: Vec<String>,
}

#[derive(Default)]
pub struct Object {
    /// The name of a record. A spec names only its members.
    pub name: Option<String>,
    pub members: BTreeMap<u8, Variable>,
}

#[derive(Default)]
pub struct Variable {
    pub name: String,
    pub data_type: u16,
    pub access: &'static str,
    pub default: Option<String>,
    pub limits: Option<(i128, i128)>,
    pub is_mapped: bool,
    pub factor: String,
    pub unit: String,
    pub description: String,
}

/// The first bit of a signal, if it is in adjacent bits with the low byte first, as every CANopen value is.
pub fn first_bit(signal: &Signal) -> Option<usize> {
    let first = signal.field.positions().next()?;
    signal.field.positions().zip(first..).all(|(at, expected)| at == expected).then_some(first)
}

/// Whether a tool that reads more bits than the signal has still gets its value.
pub fn survives_widening(message: &Message, signal: &Signal) -> bool {
    !signal.field.signed && message.fill == [0]
}

impl Dictionary {
    pub fn of(protocol: &Protocol) -> Result<Self, Error> {
        let mut dictionary = Self::default();
        for message in protocol.messages.iter().filter(|message| message.transport == Transport::SdoUpload) {
            let Some((table, entry)) = protocol.entry_of(message) else { continue };
            if table.kind == TableKind::Objects && table.key.start() == 0 && message.implemented {
                let access = if entry.access == Access::Read { "ro" } else { "rw" };
                let variable = Variable { access, ..dictionary.variable_of(message) };
                dictionary
                    .objects
                    .entry(entry.key as u16)
                    .or_default()
                    .members
                    .insert((entry.key >> 16) as u8, variable);
            }
        }
        if dictionary.objects.is_empty() {
            let reason = format!(
                "{} is not a CANopen protocol, so it has no EDS: its spec has no table of objects that are read by SDO. \
                 Export a DBC instead",
                protocol.id
            );
            return Err(Error::Unsupported { reason });
        }
        Ok(dictionary)
    }

    fn variable_of(&mut self, message: &Message) -> Variable {
        let bytes = message.length.saturating_sub(sdo::KEY_LENGTH);
        if let [signal] = &message.signals[..]
            && first_bit(signal) == Some(8 * sdo::KEY_LENGTH)
            && signal.field.end() == message.length
            && (signal.field.width() % 8 == 0 || survives_widening(message, signal))
        {
            return self.variable_for(&message.name, signal, &message.about.description);
        }
        let names: Vec<&str> = message.signals.iter().map(|signal| signal.name.as_str()).collect();
        if let [_] = names[..] {
            let warning = format!(
                "`{}` is not laid out as a CANopen value, so a tool shows only its bytes",
                message.name
            );
            self.warnings.push(warning);
        }
        let parts = (!names.is_empty()).then(|| format!("These are the raw bytes of: {}.", names.join(", ")));
        Variable {
            name: message.name.clone(),
            data_type: match names.len() {
                0 => DOMAIN,
                1 => OCTET_STRING,
                _ => UNSIGNED.get(bytes.wrapping_sub(1)).copied().unwrap_or(OCTET_STRING),
            },
            description: parts
                .into_iter()
                .chain([wording::sentence(&message.about.description)])
                .collect::<Vec<_>>()
                .join(" "),
            ..Variable::default()
        }
    }

    /// The variable that holds just this signal.
    pub fn variable_for(&mut self, name: &str, signal: &Signal, description: &str) -> Variable {
        let size = signal.field.width().div_ceil(8) as usize - 1;
        let data_type = match &signal.kind {
            Kind::Text(_) => VISIBLE_STRING,
            Kind::Float(float) if float.width == 32 => REAL32,
            Kind::Float(_) => REAL64,
            _ if signal.field.signed => SIGNED[size],
            _ => UNSIGNED[size],
        };
        let mut variable = Variable { name: name.into(), data_type, access: "ro", ..Variable::default() };
        variable.default = signal.constant.map(|raw| raw.to_string());
        // A tool would refuse to write a label that lies outside the limits.
        variable.limits =
            signal.number().filter(|number| number.labels.is_none()).and_then(|number| number.range);

        let sentinels = signal.sentinels.iter();
        let mut notes: Vec<String> =
            sentinels.map(|each| format!("Raw {} means {}.", each.raw, wording::sentinel(each))).collect();
        match signal.scaling() {
            Some(number) if number.offset != Exact::ZERO => {
                notes.insert(
                    0,
                    format!("The value is raw * {} + {} {}.", number.scale, number.offset, number.unit),
                );
                self.warnings.push(format!(
                    "`{name}` has an offset, which an EDS cannot hold, so a tool shows its raw value"
                ));
            }
            Some(number) => {
                variable.factor = if number.is_unscaled() { String::new() } else { decimal(number.scale) };
                variable.unit.clone_from(&number.unit);
            }
            None => {}
        }
        notes.push(wording::sentence(if description.is_empty() {
            &signal.about.description
        } else {
            description
        }));
        let labels = signal.labels().into_iter().flat_map(|set| &set.labels);
        let mut named: Vec<String> =
            labels.map(|label| format!("{} is {}", wording::label_values(label), label.name)).collect();
        if let Kind::Flags(set) = &signal.kind {
            named.extend(set.flags.iter().map(|flag| format!("bit {} is {}", flag.bit, flag.name)));
        }
        notes.push(wording::sentence(&named.join(", ")));
        Variable { description: wording::one_line(&notes.join(" ")), ..variable }
    }
}

impl Variable {
    /// An unsigned number of so many bits that never changes.
    pub fn constant(name: &str, bits: usize, value: String) -> Self {
        let data_type = UNSIGNED[bits / 8 - 1];
        Self { name: name.into(), data_type, access: "const", default: Some(value), ..Self::default() }
    }
}
