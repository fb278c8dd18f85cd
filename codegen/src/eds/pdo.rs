//! The communication and mapping parameters of each PDO (CiA 301).

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use cellwire_spec::model::{Address, Message, Protocol, Role, Sender, Signal, Transport};

use super::MANUFACTURER;
use super::dictionary::{BOOLEAN, Dictionary, UNSIGNED, Variable, first_bit, survives_widening};

/// The ids between those of the emergencies and those of the SDOs.
const PDO_IDS: RangeInclusive<u32> = 0x180..=0x57F;
/// In a COB-ID: the id has 29 bits.
const EXTENDED: u32 = 1 << 29;
/// The transmission type of a PDO that is sent on events that its maker defines.
const EVENT_DRIVEN: u8 = 254;
/// How far a mapping parameter's index is from that of its communication parameter, and how many each can have.
const SPAN: u16 = 0x200;

#[derive(Default)]
pub struct Summary {
    pub received: usize,
    pub transmitted: usize,
    /// The data types that stand in for unused bits.
    pub dummies: BTreeSet<u16>,
}

/// The id, or the base that the node id is added to.
fn base(message: &Message) -> Option<u32> {
    let is_pgn = matches!(message.address, Address::Pgn { .. });
    (!is_pgn).then(|| message.address.id(Default::default()))
}

fn is_pdo(message: &Message) -> bool {
    let is_in_range = !message.address.is_extended() && base(message).is_some_and(|id| PDO_IDS.contains(&id));
    let is_mapped = message.signals.iter().any(|signal| signal.object.is_some());
    message.role == Role::Plain && message.implemented && (is_in_range || is_mapped)
}

/// The signals with their first bits, in the order of the frame, if a mapping can describe the message.
fn in_order(message: &Message) -> Option<Vec<(usize, &Signal)>> {
    let is_plain = message.transport == Transport::Single && !message.fd && message.selectors.is_empty();
    let placed = message.signals.iter().map(|signal| Some((first_bit(signal)?, signal)));
    let mut signals = placed.collect::<Option<Vec<_>>>()?;
    signals.sort_by_key(|(first, _)| *first);
    (is_plain && base(message).is_some() && !message.has_overlaps()).then_some(signals)
}

pub fn add_all(protocol: &Protocol, dictionary: &mut Dictionary) -> Summary {
    let mut summary = Summary::default();
    // The first four PDOs of each direction have ids of their own, 0x100 apart.
    for (is_received, first_index, first_base) in [(true, 0x1400, 0x200), (false, 0x1800, 0x180)] {
        let (mut usual, mut further) = ((0..4).collect::<BTreeSet<u16>>(), 4..SPAN);
        for message in protocol
            .messages
            .iter()
            .filter(|each| is_pdo(each) && (each.sender == Sender::Host) == is_received)
        {
            let is_own = |&number: &u16| matches!(message.address, Address::Node { base, extended: false, .. } if base == first_base + 0x100 * u32::from(number));
            let placed = in_order(message).and_then(|signals| {
                let own = (0..4).find(is_own).filter(|number| usual.remove(number));
                Some((signals, own.or_else(|| further.next())?))
            });
            let Some((signals, number)) = placed else {
                dictionary.warnings.push(format!(
                    "`{}` is left out: a PDO is one classic frame with no `match`, whose signals have the low byte first \
                     and share no bits",
                    message.name
                ));
                continue;
            };
            communication(dictionary, first_index + number, message);
            let mapped = mapping(protocol, dictionary, message, &signals, &mut summary.dummies);
            let members = (1..).zip(mapped).map(|(sub, value)| {
                (sub, Variable::constant(&format!("mapped_object_{sub}"), 32, format!("0x{value:08X}")))
            });
            let mut members: Vec<_> = members.collect();
            members.push((0, Variable::constant("mapped_objects", 8, members.len().to_string())));
            put(dictionary, first_index + SPAN + number, format!("{}_mapping", message.name), members);
            *(if is_received { &mut summary.received } else { &mut summary.transmitted }) += 1;
        }
    }
    summary
}

/// Adds the members of a record. One that the spec has itself only gains its value.
fn put(dictionary: &mut Dictionary, index: u16, name: String, members: Vec<(u8, Variable)>) {
    let object = dictionary.objects.entry(index).or_default();
    object.name = Some(name);
    for (sub, member) in members {
        let default = member.default.clone();
        object.members.entry(sub).or_insert(member).default = default;
    }
}

fn communication(dictionary: &mut Dictionary, index: u16, message: &Message) {
    let id = base(message).unwrap_or(0) | if message.address.is_extended() { EXTENDED } else { 0 };
    let node = if let Address::Node { .. } = message.address { "$NODEID+" } else { "" };
    let mut members = vec![
        (1, Variable::constant("cob_id", 32, format!("{node}0x{id:X}"))),
        (2, Variable::constant("transmission_type", 8, EVENT_DRIVEN.to_string())),
    ];
    // The timer of a received PDO is a deadline, and not a period.
    let period = message.period_ms.filter(|&ms| ms <= u16::MAX.into() && message.sender != Sender::Host);
    members.extend(period.map(|ms| (5, Variable::constant("event_timer", 16, ms.to_string()))));
    put(dictionary, index, format!("{}_communication", message.name), members);
}

/// The index, the sub-index and the number of bits of each object in the frame.
fn mapping(
    protocol: &Protocol,
    dictionary: &mut Dictionary,
    message: &Message,
    signals: &[(usize, &Signal)],
    dummies: &mut BTreeSet<u16>,
) -> Vec<u32> {
    let (mut mapped, mut at) = (Vec::new(), 0);
    let mut skip_to = |mapped: &mut Vec<u32>, mut at: usize, end: usize| {
        while at < end {
            let (data_type, bits) =
                if at.is_multiple_of(8) && end - at >= 8 { (UNSIGNED[0], 8) } else { (BOOLEAN, 1) };
            dummies.insert(data_type);
            mapped.push(u32::from(data_type) << 16 | bits);
            at += bits as usize;
        }
    };
    let spare = MANUFACTURER
        .rev()
        .find(|index| !dictionary.objects.contains_key(index))
        .unwrap_or(*MANUFACTURER.end());
    let mut unnamed = Vec::new();
    for (number, &(first, signal)) in signals.iter().enumerate() {
        let named = signal.object.as_ref().and_then(|name| protocol.entry_of(protocol.message(name)?));
        let key = named.map(|(_, entry)| (entry.key as u16, (entry.key >> 16) as u8));
        let known = key.and_then(|(index, sub)| dictionary.objects.get_mut(&index)?.members.get_mut(&sub));
        let (index, sub) = match key.zip(known) {
            Some((key, variable)) => {
                variable.is_mapped = true;
                key
            }
            None => {
                let access = if message.sender == Sender::Host { "rww" } else { "ro" };
                let variable =
                    Variable { access, is_mapped: true, ..dictionary.variable_for(&signal.name, signal, "") };
                unnamed.push((unnamed.len() as u8 + 1, variable));
                (spare, unnamed.len() as u8)
            }
        };
        // A bit that is alone in its byte is mapped as that byte, which every tool can read.
        let (width, room) = (
            signal.field.width() as usize,
            signals.get(number + 1).map_or(8 * message.length, |next| next.0),
        );
        let whole = width.next_multiple_of(8);
        let bits = if first % 8 == 0 && first + whole <= room && survives_widening(message, signal) {
            whole
        } else {
            width
        };
        skip_to(&mut mapped, at, first);
        mapped.push(u32::from(index) << 16 | u32::from(sub) << 8 | bits as u32);
        at = first + bits;
    }
    skip_to(&mut mapped, at, 8 * message.length);
    if !unnamed.is_empty() {
        dictionary.warnings.push(format!(
            "some signals of `{}` name no `object`, so they are mapped to 0x{spare:04X}, which only this file has",
            message.name
        ));
        put(dictionary, spare, message.name.clone(), unnamed);
    }
    mapped
}
