//! The keys of messages, tables and signals. The comments become the JSON Schema's.

use serde::Deserialize;

use super::{Key, List, Literal, Meaning, Named};
use crate::model::{Access, Announces, ByteOrder, Sender, TableKind, Transport, VersionStyle};

/// The revisions that have an item.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Lifetime {
    /// The first revision that has it.
    pub since: Key<String>,
    /// The last revision that has it.
    pub until: Key<String>,
}

/// An item's documentation and history.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct About {
    #[serde(rename = "*lifetime")]
    #[cfg_attr(test, schemars(flatten))]
    pub lifetime: Lifetime,
    /// What the name does not say.
    pub description: Key<String>,
    /// The keys of its errata.
    pub errata: List<String>,
}

/// An id and a transport.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Carrier {
    /// A fixed id.
    pub id: Key<u32>,
    /// Whether an id or a base has 29 bits although it is below 0x800.
    pub extended: Key<bool>,
    /// A parameter group number, matched at any priority and source.
    pub pgn: Key<u32>,
    /// The guide's priority for a PGN.
    pub priority: Key<u8>,
    /// A fixed source address for a PGN.
    pub source: Key<u8>,
    /// An id, less the node id.
    pub base: Key<u32>,
    /// How the payload is carried.
    pub transport: Key<Transport>,
}

/// What messages and table entries both say.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Traffic {
    #[serde(rename = "*about")]
    #[cfg_attr(test, schemars(flatten))]
    pub about: About,
    /// In snake_case.
    pub name: Key<String>,
    /// The place in the guide.
    pub section: Key<String>,
    /// Such as "250 ms" or "5 s".
    pub period: Key<String>,
    /// Whether it is sent when a value changes.
    pub on_change: Key<bool>,
    /// Whether a sender may leave it out despite its period.
    pub optional: Key<bool>,
    /// Whether any device on the bus may send it.
    pub generic: Key<bool>,
    /// False if the guide says so.
    pub implemented: Key<bool>,
    /// Changes whose earlier form the history does not give.
    pub undocumented: List<Undocumented>,
    /// Its values.
    pub signals: List<Signal>,
}

/// What messages and tables both say.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Layout {
    /// Values that tell messages on one id apart.
    pub r#match: List<Selector>,
    /// Overrides the file's.
    pub byte_order: Key<ByteOrder>,
    /// What unused bits hold: a byte, a list of bytes, or "any".
    pub fill: Key<Literal>,
    /// Frames and their values.
    pub examples: List<Example>,
}

/// One layout of a payload.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Message {
    #[serde(rename = "*traffic")]
    #[cfg_attr(test, schemars(flatten))]
    pub traffic: Traffic,
    #[serde(rename = "*carrier")]
    #[cfg_attr(test, schemars(flatten))]
    pub carrier: Carrier,
    #[serde(rename = "*layout")]
    #[cfg_attr(test, schemars(flatten))]
    pub layout: Layout,
    /// Whether it is one CAN FD frame, of up to 64 bytes.
    pub fd: Key<bool>,
    /// The payload's length in bytes.
    pub length: Key<u8>,
    /// The shortest payload that decodes.
    pub min_length: Key<u8>,
    /// The longest frame that is accepted. The bytes after `length` are padding.
    pub max_length: Key<u8>,
    /// Whether the `period` is only a usual one, which the guide does not require.
    pub assumed_period: Key<bool>,
    /// The longest pause that a receiver accepts. The `period` is then an assumed one.
    pub timeout: Key<String>,
    /// The poll that it answers, each time that the poll is sent.
    pub answers: Key<String>,
    /// Who sends it.
    pub sender: Key<Sender>,
    /// Messages of which one must follow.
    pub answered_by: List<String>,
    /// Makes it the request for a table's entry.
    pub reads: Key<Reference>,
    /// Makes it an acknowledgement or refusal for a table's entry.
    pub replies: Key<Reference>,
}

/// The signal that names an entry of a table.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Reference {
    /// The table's name.
    pub table: Key<String>,
    /// The signal that holds the entry's key.
    pub key: Key<String>,
    /// In a request, a signal whose clear bits make the key match several entries.
    pub mask: Key<String>,
}

/// A change whose earlier form the history does not give.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Undocumented {
    /// The revision that made it.
    pub revision: Key<String>,
    /// What the history says.
    pub text: Key<String>,
    /// Whether it changed when the message is sent.
    pub timing: Key<bool>,
}

/// Messages that share an id and differ in a key.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Table {
    #[serde(rename = "*layout")]
    #[cfg_attr(test, schemars(flatten))]
    pub layout: Layout,
    #[serde(rename = "*lifetime")]
    #[cfg_attr(test, schemars(flatten))]
    pub lifetime: Lifetime,
    /// In snake_case.
    pub name: Key<String>,
    /// What its keys are.
    pub kind: Key<TableKind>,
    /// The place in the guide.
    pub section: Key<String>,
    /// Where the key is in the payload.
    pub key_byte: Key<u8>,
    /// Where the data is in the payload.
    pub data_byte: Key<u8>,
    /// What carries an entry's value.
    pub value: Key<Carrier>,
    /// What carries a value that does not fit one frame.
    pub long_value: Key<Carrier>,
    /// What carries a write, if not the same as a value.
    pub write: Key<Carrier>,
    /// The keys of the errata on all entries.
    pub errata: List<String>,
    /// Changes to all entries whose earlier form the history does not give.
    pub undocumented: List<Undocumented>,
    /// The registers or objects.
    pub entries: List<Entry>,
}

/// A register or an object, with `signals` or the keys of one signal.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Entry {
    #[serde(rename = "*traffic")]
    #[cfg_attr(test, schemars(flatten))]
    pub traffic: Traffic,
    #[serde(rename = "*content")]
    #[cfg_attr(test, schemars(flatten))]
    pub content: SignalKeys,
    /// The register number, or the object's index.
    pub id: Key<u16>,
    /// The object's sub-index.
    pub sub: Key<u8>,
    /// What a host may do.
    pub access: Key<Access>,
    /// Whether a host writes it by broadcast.
    pub broadcast_write: Key<bool>,
    /// The name of its one signal, if not the entry's.
    pub signal: Key<String>,
}

/// Where bits are.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Place {
    /// u1 to u64, i2 to i64, f32, f64, bool or text.
    pub r#type: Key<String>,
    /// The first byte.
    pub byte: Key<u8>,
    /// The place, 0 to 7, of the lowest bit in the lowest byte.
    pub bit: Key<u8>,
    /// Overrides the message's.
    pub byte_order: Key<ByteOrder>,
}

/// Bits that have one value in every payload of a message.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Selector {
    #[serde(rename = "*place")]
    #[cfg_attr(test, schemars(flatten))]
    pub place: Place,
    /// What the bits are.
    pub name: Key<String>,
    /// Their raw value.
    pub value: Key<i128>,
}

/// One value in a message.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Signal {
    #[serde(rename = "*about")]
    #[cfg_attr(test, schemars(flatten))]
    pub about: About,
    #[serde(rename = "*content")]
    #[cfg_attr(test, schemars(flatten))]
    pub content: SignalKeys,
    /// In snake_case.
    pub name: Key<String>,
    /// False if the guide says so.
    pub implemented: Key<bool>,
}

/// Where a signal is, and what its bits mean.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct SignalKeys {
    #[serde(rename = "*place")]
    #[cfg_attr(test, schemars(flatten))]
    pub place: Place,
    /// Bits that are not adjacent, lowest part first.
    pub parts: List<Place>,
    /// The signals, or the values in `match`, with which it shares bits on purpose.
    pub overlaps: List<String>,
    /// The step and the unit, such as "0.01 V" or "1/1024 V".
    pub scale: Key<Literal>,
    /// Added after scaling, in the unit.
    pub offset: Key<Literal>,
    /// The lowest and highest value, in the unit.
    pub range: Key<Literal>,
    /// The raw value for no value.
    pub not_available: Key<i128>,
    /// The guide's word for it, such as "disabled".
    pub not_available_means: Key<String>,
    /// The raw value for a failed measurement.
    pub error: Key<i128>,
    /// A raw value kept for later use.
    pub reserved: Key<i128>,
    /// The name of its enum.
    pub r#enum: Key<String>,
    /// The name of its flag set.
    pub flags: Key<String>,
    /// The name of an enum that names special values of a number.
    pub labels: Key<String>,
    /// Makes it a version, with one component in each byte.
    pub version: Key<VersionStyle>,
    /// A text's length in bytes.
    pub length: Key<u8>,
    /// What follows a text's last character.
    pub pad: Key<u8>,
    /// Whether the payload may end with the text.
    pub variable: Key<bool>,
    /// The raw value that is always sent.
    pub constant: Key<i128>,
    /// The value to encode when none is given.
    pub default: Key<Literal>,
    /// A plausible value, or [low, high], for simulation.
    pub typical: Key<Literal>,
    /// How a hub combines it from several batteries.
    pub combine: Key<String>,
    /// Whether it tells apart batteries behind one address.
    pub instance: Key<bool>,
    /// Whether it holds the address of the device that the message is for.
    pub addressee: Key<bool>,
    /// In a CANopen PDO, the name of the object that it carries.
    pub object: Key<String>,
    /// Whether it counts transmissions.
    pub counter: Key<bool>,
    /// Whether to show it in hex.
    pub hex: Key<bool>,
    /// What it says about the sender.
    pub announces: Key<Announces>,
    /// What a gateway sends when it does not know the value.
    pub stand_in: Key<Literal>,
    #[serde(rename = "*meaning")]
    #[cfg_attr(test, schemars(flatten))]
    pub meaning: Meaning,
}

/// Frames and their values, which run as a test.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Example {
    #[serde(rename = "*lifetime")]
    #[cfg_attr(test, schemars(flatten))]
    pub lifetime: Lifetime,
    /// In a table, the entry's name.
    pub message: Key<String>,
    /// The frame, as ID#HEX.
    pub frame: Key<String>,
    /// The frames of a longer message.
    pub frames: List<String>,
    /// The values, by signal.
    pub expect: Named<Literal>,
    /// False if the values encode to other bytes.
    pub encodes: Key<bool>,
}
