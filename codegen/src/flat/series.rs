//! Messages that span numbered frames: fast packets and fragments. The number is the multiplexor.

use std::collections::BTreeMap;

use cellwire_spec::model::{Kind, Message, Selector, Transport};

use super::bits::runs;
use super::layout::{Case, Group, Layout, Pattern, prefixed};
use super::pieces::Piece;
use super::{Bits, Label, Signal};
use crate::wording;

const BYTES_PER_FRAME: usize = 7;

pub(super) fn layout<'a>(group: &Group<'a>, transport: Transport) -> Layout<'a> {
    let is_fast_packet = transport == Transport::FastPacket;
    // A fast packet's length byte takes the place of a first byte of payload.
    let locate = |byte: usize| {
        let slot = byte + usize::from(is_fast_packet);
        (slot / BYTES_PER_FRAME, 1 + slot % BYTES_PER_FRAME)
    };
    let mut layout = Layout::default();
    let mut pieces: Vec<Piece> = Vec::new();
    layout.multiplexor = Some(("frame_index", "Which frame of the message this is, from 0"));
    if is_fast_packet {
        layout.notes.add("A fast packet, decoded frame by frame");
        layout.plain.push(Signal::raw(
            "frame_sequence",
            Bits::little(5, 3),
            "The same in all frames of one message",
        ));
        let length = Signal::raw("payload_length", Bits::byte(1), "The length of the whole message");
        pieces.push((0, Signal { unit: "bytes".into(), ..length }));
    } else {
        layout.notes.add("Numbered fragments, decoded frame by frame");
    }

    let first = group.messages[0];
    let length = group.messages.iter().map(|message| message.length).max().unwrap_or(0);
    let selectors = common_selectors(group);
    pieces.extend(selectors.iter().flat_map(|selector| selector_pieces(group, selector, &locate)));
    if has_one_layout(group) {
        let cut = |signal| group.cut(first, signal, &prefixed("", signal), &locate);
        for (frame, mut piece) in first.signals.iter().flat_map(cut) {
            if !first.selectors.is_empty() {
                let conditions: Vec<String> =
                    group.messages.iter().map(|message| condition(message)).collect();
                piece.notes.add(format!("Valid only in a message with {}", conditions.join(", or ")));
            }
            pieces.push((frame, piece));
        }
    } else {
        pieces.extend(raw_bytes(length, &selectors, &locate));
        describe_raw_bytes(group, &mut layout);
    }

    let mask = if is_fast_packet { 0x1F } else { 0xFF };
    for index in 0..=locate(length.saturating_sub(1)).0 {
        let signals = pieces.extract_if(.., |(frame, _)| *frame == index).map(|(_, piece)| piece).collect();
        let pattern = Pattern { mask, value: index as u64 };
        layout.cases.push(Case { message: first, label: format!("frame_{index}"), pattern, signals });
    }
    layout
}

/// A later frame does not say which message it belongs to, so it can be decoded only if that makes
/// no difference. A table may have entries that the spec does not list.
fn has_one_layout(group: &Group) -> bool {
    let shape = |message: &Message| -> Vec<_> {
        let signals = message.signals.iter().cloned();
        signals.map(|signal| (signal.name, signal.field, signal.kind, signal.sentinels)).collect()
    };
    let first = shape(group.messages[0]);
    group.messages.iter().all(|message| group.protocol.entry_of(message).is_none() && shape(message) == first)
}

/// The fields that every message is matched on.
fn common_selectors<'a>(group: &Group<'a>) -> Vec<&'a Selector> {
    let is_common = |selector: &&Selector| {
        group
            .messages
            .iter()
            .all(|message| message.selectors.iter().any(|other| other.field == selector.field))
    };
    group.messages[0].selectors.iter().filter(is_common).collect()
}

fn selector_pieces(
    group: &Group,
    selector: &Selector,
    locate: &dyn Fn(usize) -> (usize, usize),
) -> Vec<Piece> {
    let runs = runs(selector.field.positions().map(|position| {
        let (frame, byte) = locate(position / 8);
        (frame, 8 * byte + position % 8)
    }));
    if let [run] = runs[..] {
        let mut piece = Signal::raw(&selector.name, run.bits, "Tells the messages on this id apart");
        let mut names: BTreeMap<u64, String> = BTreeMap::new();
        for message in &group.messages {
            for same in message.selectors.iter().filter(|other| other.field == selector.field) {
                let bits = same.field.bits_from_raw(same.value);
                let shared = |name: &mut String| *name = format!("{}_{bits:X}", selector.name);
                names.entry(bits).and_modify(shared).or_insert_with(|| message.name.clone());
            }
        }
        piece.labels = names.into_iter().map(|(bits, name)| Label::new(bits.into(), name)).collect();
        return vec![(run.frame, piece)];
    }
    let parts = runs.iter().map(|run| {
        let note = format!("Only a part of {}, from its bit {}", selector.name, run.shift);
        (run.frame, Signal::raw(format!("{}_from_bit_{}", selector.name, run.shift), run.bits, &note))
    });
    parts.collect()
}

fn raw_bytes(length: usize, selectors: &[&Selector], locate: &dyn Fn(usize) -> (usize, usize)) -> Vec<Piece> {
    let taken: Vec<usize> = selectors.iter().flat_map(|selector| selector.field.positions()).collect();
    let mut pieces = Vec::new();
    for index in 0..length {
        let (frame, byte) = locate(index);
        let free = (0..8).filter(|bit| !taken.contains(&(8 * index + bit)));
        for run in runs(free.map(|bit| (frame, 8 * byte + bit))) {
            let suffix = if run.bits.width < 8 {
                format!("_from_bit_{}", run.bits.start() % 8)
            } else {
                String::new()
            };
            pieces.push((frame, Signal::raw(format!("payload_byte_{index:02}{suffix}"), run.bits, "")));
        }
    }
    pieces
}

fn describe_raw_bytes(group: &Group, layout: &mut Layout) {
    layout
        .notes
        .add("A later frame does not say which message it belongs to, so the payload is given as raw bytes");
    for message in &group.messages {
        let fields = message.signals.iter().map(|signal| {
            let kind =
                if matches!(signal.kind, Kind::Text(_)) { "text".into() } else { signal.field.type_name() };
            format!("{} ({kind}) from byte {}", signal.name, signal.field.start())
        });
        layout.notes.add(format!("With {}: {}", condition(message), fields.collect::<Vec<_>>().join(", ")));
        if message.signals.iter().any(|signal| !matches!(signal.kind, Kind::Text(_))) {
            layout.warnings.push(format!(
                "`{}` is exported as raw bytes, because its later frames cannot be told from those of other \
                 messages on its id",
                message.name
            ));
        }
    }
}

fn condition(message: &Message) -> String {
    let terms = (message.selectors.iter())
        .map(|selector| format!("{} {}", selector.name, wording::hex(&selector.field, selector.value)));
    terms.collect::<Vec<_>>().join(" and ")
}
