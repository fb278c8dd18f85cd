//! Reads a field from `payload`, and writes one there.

use cellwire_spec::model::{ByteOrder, Field, Part};

use super::ints::hex;
use crate::lowering::Int;

/// The narrowest type for a field's raw values.
pub fn int_of(field: &Field) -> Int {
    Int::holding(field.limits())
}

/// A part's bits, and the width of that expression's type if it is just whole bytes.
fn part(part: &Part) -> (String, Option<u32>) {
    let order = if part.order == ByteOrder::Big { "be" } else { "le" };
    let at = if part.byte == 0 { "payload".into() } else { format!("payload + {}", part.byte) };
    let (mut text, count) = match part.byte_count() as u32 {
        1 => (format!("payload[{}]", part.byte), 1),
        count @ 2..=4 => (format!("cellwire_{order}{}_({at})", 8 * count), count),
        count => (format!("cellwire_{order}_({at}, {count})"), count),
    };
    if part.width == 8 * count {
        return (text, Some(part.width.next_power_of_two()));
    }
    text += &if part.bit == 0 { String::new() } else { format!(" >> {}", part.bit) };
    if part.bit + part.width < 8 * count {
        text += &format!(" & {}", hex(u64::MAX >> (64 - part.width)));
    }
    (format!("({text})"), None)
}

/// A field's bits, in the unsigned type that holds them.
pub fn read_bits(field: &Field) -> String {
    let int = int_of(field).unsigned();
    let (name, mut shift) = (int.c(), 0);
    if let [only] = &field.parts[..] {
        let (text, bits) = part(only);
        return if bits == Some(int.bits) { text } else { format!("({name}){text}") };
    }
    // A narrower type would be promoted to a signed one.
    let wide = if int.bits > 16 { &name } else { "unsigned" };
    let parts = field.parts.iter().map(|each| {
        let by = if shift == 0 { String::new() } else { format!(" << {shift}") };
        shift += each.width;
        format!("({wide}){}{by}", part(each).0)
    });
    format!("({name})({})", parts.collect::<Vec<_>>().join(" | "))
}

/// A field's raw value, in the type that holds it.
pub fn read(field: &Field) -> String {
    let (int, bits) = (int_of(field), read_bits(field));
    let sign = hex(1u64 << (field.width() - 1));
    match field.signed {
        false => bits,
        true if field.width() == int.bits => format!("({}){bits}", int.c()),
        true => format!("({0})(({0})({bits} ^ {sign}u) - {1})", int.c(), 1u64 << (field.width() - 1)),
    }
}

/// The bits of a value that go into one byte of the payload.
pub struct Piece {
    pub byte: usize,
    pub mask: u8,
    /// An expression of the type `uint8_t`, of which only the mask counts.
    pub bits: String,
}

/// `value` is an expression of an unsigned type that holds the field.
pub fn pieces(field: &Field, value: &str) -> Vec<Piece> {
    let mut pieces: Vec<(usize, u8, isize)> = Vec::new();
    for (index, at) in field.positions().enumerate() {
        let (byte, shift) = (at / 8, index as isize - (at % 8) as isize);
        match pieces.last_mut() {
            Some(piece) if (piece.0, piece.2) == (byte, shift) => piece.1 |= 1 << (at % 8),
            _ => pieces.push((byte, 1 << (at % 8), shift)),
        }
    }
    pieces.sort_by_key(|piece| piece.0);
    let pieces = pieces.into_iter().map(|(byte, mask, shift)| {
        let bits = match shift {
            0 if value.starts_with("(uint") => {
                format!("(uint8_t){}", value.split_once(')').unwrap_or_default().1)
            }
            0 => format!("(uint8_t){value}"),
            1.. => format!("(uint8_t)({value} >> {shift})"),
            _ => format!("(uint8_t)((unsigned){value} << {})", -shift),
        };
        Piece { byte, mask, bits }
    });
    pieces.collect()
}

/// The statements that store a value.
pub fn write(field: &Field, value: &str) -> String {
    let statements = pieces(field, value).into_iter().map(|Piece { byte, mask, bits }| match mask {
        0xFF => format!("payload[{byte}] = {bits};"),
        _ => format!("cellwire_put_bits_(&payload[{byte}], {}, {bits});", hex(mask)),
    });
    statements.collect::<Vec<_>>().join("\n")
}
