//! A protocol's model as bytes, so that a build script can compile a spec ahead of time.
//!
//! The bytes are read only by the build that wrote them. A serde format would put its traits in the
//! public API, and would copy each erratum and enum that signals share.

mod model;

use std::any::Any;
use std::collections::HashMap;
use std::sync::Arc;

use crate::model::Protocol;

/// The bytes of a protocol.
pub fn pack(protocol: &Protocol) -> Vec<u8> {
    let mut writer = Writer::default();
    protocol.write(&mut writer);
    let mut whole = Writer::default();
    writer.text.len().write(&mut whole);
    [&whole.bytes, writer.text.as_bytes(), &writer.bytes].concat()
}

/// The protocol that [`pack`] was given, or `None` if these are not its bytes.
pub fn unpack(bytes: &[u8]) -> Option<Protocol> {
    let mut reader = Reader { bytes, text: "", shared: Vec::new() };
    let length = usize::read(&mut reader)?;
    let (text, bytes) = reader.bytes.split_at_checked(length)?;
    (reader.text, reader.bytes) = (str::from_utf8(text).ok()?, bytes);
    Protocol::read(&mut reader)
}

#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    /// All strings, which are checked as UTF-8 in one step.
    text: String,
    /// The number of each shared value, by its address.
    shared: HashMap<*const (), usize>,
}

struct Reader<'a> {
    bytes: &'a [u8],
    text: &'a str,
    shared: Vec<Arc<dyn Any + Send + Sync>>,
}

trait Pack: Sized {
    fn write(&self, out: &mut Writer);
    fn read(from: &mut Reader) -> Option<Self>;
}

/// Seven bits in each byte, the lowest first.
impl Pack for u128 {
    fn write(&self, out: &mut Writer) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.bytes.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.bytes.push(rest as u8);
    }

    #[inline(always)]
    fn read(from: &mut Reader) -> Option<Self> {
        match u8::read(from)? {
            only @ ..0x80 => Some(only.into()),
            first => read_higher_bits(from, first),
        }
    }
}

fn read_higher_bits(from: &mut Reader, first: u8) -> Option<u128> {
    let (mut value, mut shift) = (u128::from(first & 0x7F), 7);
    loop {
        let byte = u8::read(from)?;
        value |= u128::from(byte & 0x7F).checked_shl(shift)?;
        if byte < 0x80 {
            return Some(value);
        }
        shift += 7;
    }
}

impl Pack for u8 {
    fn write(&self, out: &mut Writer) {
        out.bytes.push(*self);
    }

    #[inline]
    fn read(from: &mut Reader) -> Option<Self> {
        from.bytes.split_off_first().copied()
    }
}

/// Packs a type as another one, given the conversion each way.
macro_rules! pack_as {
    ($($own:ty => $other:ty: $to:expr, $back:expr;)*) => {$(
        impl Pack for $own {
            fn write(&self, out: &mut Writer) {
                let to: fn(&Self) -> $other = $to;
                to(self).write(out);
            }

            #[inline]
            fn read(from: &mut Reader) -> Option<Self> {
                let back: fn($other) -> Option<Self> = $back;
                back(Pack::read(from)?)
            }
        }
    )*};
}
use pack_as;

pack_as! {
    bool => u8: |it| u8::from(*it), |it| Some(it != 0);
    u16 => u128: |it| u128::from(*it), |it| it.try_into().ok();
    u32 => u128: |it| u128::from(*it), |it| it.try_into().ok();
    usize => u128: |it| *it as u128, |it| it.try_into().ok();
    i128 => u128: |it| (it << 1 ^ it >> 127) as u128, |it| Some((it >> 1) as i128 ^ -(it as i128 & 1));
    f64 => u128: |it| it.to_bits().into(), |it| it.try_into().ok().map(f64::from_bits);
}

impl Pack for String {
    fn write(&self, out: &mut Writer) {
        self.len().write(out);
        out.text.push_str(self);
    }

    fn read(from: &mut Reader) -> Option<Self> {
        let (own, rest) = from.text.split_at_checked(usize::read(from)?)?;
        from.text = rest;
        Some(own.into())
    }
}

impl<T: Pack> Pack for Option<T> {
    fn write(&self, out: &mut Writer) {
        self.is_some().write(out);
        if let Some(value) = self {
            value.write(out);
        }
    }

    #[inline]
    fn read(from: &mut Reader) -> Option<Self> {
        if bool::read(from)? { T::read(from).map(Some) } else { Some(None) }
    }
}

impl<T: Pack> Pack for Vec<T> {
    fn write(&self, out: &mut Writer) {
        self.len().write(out);
        for item in self {
            item.write(out);
        }
    }

    fn read(from: &mut Reader) -> Option<Self> {
        let length = usize::read(from).filter(|length| *length <= from.bytes.len())?;
        let mut items = Self::with_capacity(length);
        for _ in 0..length {
            items.push(T::read(from)?);
        }
        Some(items)
    }
}

impl<A: Pack, B: Pack> Pack for (A, B) {
    fn write(&self, out: &mut Writer) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(from: &mut Reader) -> Option<Self> {
        Some((A::read(from)?, B::read(from)?))
    }
}

/// The value stands where it is first used, and its number everywhere else.
impl<T: Pack + Any + Send + Sync> Pack for Arc<T> {
    fn write(&self, out: &mut Writer) {
        let address = Self::as_ptr(self).cast();
        let known = out.shared.get(&address).copied();
        known.write(out);
        if known.is_none() {
            T::write(self, out);
            out.shared.insert(address, out.shared.len());
        }
    }

    fn read(from: &mut Reader) -> Option<Self> {
        if let Some(known) = Option::<usize>::read(from)? {
            return from.shared.get(known)?.clone().downcast().ok();
        }
        let value = Self::new(T::read(from)?);
        from.shared.push(value.clone());
        Some(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Spec;

    #[test]
    fn every_builtin_protocol_comes_back_the_same() {
        for id in Spec::builtin_ids() {
            let protocol = Spec::builtin(id).unwrap().newest();
            let bytes = pack(&protocol);
            assert!(unpack(&bytes) == Some(protocol), "{id}");
            assert!(unpack(&bytes[..bytes.len() - 1]).is_none(), "{id}");
        }
    }

    #[test]
    fn floats_and_fd_frames_come_back_the_same() {
        let text = "format = 1\nid = 'a'\ntitle = 'A'\n[[message]]\nname = 'm'\nid = 0x100\nfd = true\nlength = 12\n\
            signals = [{ name = 's', byte = 0, type = 'f32', range = [-1.5, 2.5] }]\n\
            examples = [{ frame = '100##00000C03F0000000000000000', expect = { s = 1.5 } }]";
        let protocol = Spec::parse("a.toml", text).unwrap().newest();
        assert_eq!(unpack(&pack(&protocol)), Some(protocol));
    }
}
