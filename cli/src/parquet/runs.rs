//! Parquet's hybrid of run lengths and bit packing, for a page's keys and for which rows have one.

use super::column::{Key, NULL};

/// Keys are packed in groups, and only the last group of a page may be short.
const GROUP: usize = 8;
const SHORTEST_RUN_BITS: usize = 256;

/// Writes the number of bits in a key, and the keys.
pub(super) fn write_keys(out: &mut Vec<u8>, keys: &[Key], value_count: usize) {
    let needed = (usize::BITS - value_count.saturating_sub(1).leading_zeros()).max(1);
    // In whole bytes and halves, keys that come again are the same bytes again, which compress well.
    let width = needed.next_power_of_two();
    out.push(width as u8);
    let (mut packed_from, mut at) = (0, 0);
    while at < keys.len() {
        let (groups, _) = keys[at..].as_chunks::<GROUP>();
        let length = GROUP * groups.iter().take_while(|&&group| group == [keys[at]; GROUP]).count();
        if length * width as usize >= SHORTEST_RUN_BITS {
            write_packed(out, &keys[packed_from..at], width);
            write_count(out, length << 1);
            out.extend_from_slice(&keys[at].to_le_bytes()[..width.div_ceil(8) as usize]);
            at += length;
            packed_from = at;
        } else {
            at += 4 * GROUP;
        }
    }
    write_packed(out, &keys[packed_from..], width);
}

fn write_packed(out: &mut Vec<u8>, keys: &[Key], width: u32) {
    if keys.is_empty() {
        return;
    }
    let groups = keys.len().div_ceil(GROUP);
    write_count(out, groups << 1 | 1);
    let end = out.len() + groups * width as usize;
    match width {
        1 => pack::<8>(out, keys, |key| key as u8),
        2 => pack::<4>(out, keys, |key| key as u8),
        4 => pack::<2>(out, keys, |key| key as u8),
        8 => pack::<1>(out, keys, |key| key as u8),
        _ => out.extend(keys.iter().flat_map(|key| key.to_le_bytes())),
    }
    out.resize(end, 0);
}

/// Puts `N` keys in each byte, the first one lowest.
fn pack<const N: usize>(out: &mut Vec<u8>, keys: &[Key], bits: impl Fn(Key) -> u8) {
    let byte =
        |keys: &[Key]| keys.iter().zip(0..).fold(0, |byte, (&key, at)| byte | bits(key) << (8 / N * at));
    let (whole, rest) = keys.as_chunks::<N>();
    out.extend(whole.iter().map(|keys| byte(keys)));
    out.extend((!rest.is_empty()).then(|| byte(rest)));
}

/// Writes the length in bytes, and a bit for each row, which is set unless the row is null.
pub(super) fn write_presence(out: &mut Vec<u8>, keys: &[Key], nulls: usize) {
    let (start, rows) = (out.len() + 4, keys.len());
    out.resize(start, 0);
    if nulls == 0 || nulls == rows {
        write_count(out, rows << 1);
        out.push((nulls == 0).into());
    } else {
        write_count(out, rows.div_ceil(GROUP) << 1 | 1);
        pack::<8>(out, keys, |key| (key != NULL).into());
    }
    let length = (out.len() - start) as u32;
    out[start - 4..start].copy_from_slice(&length.to_le_bytes());
}

fn write_count(out: &mut Vec<u8>, mut count: usize) {
    while count >= 0x80 {
        out.push(count as u8 | 0x80);
        count >>= 7;
    }
    out.push(count as u8);
}
