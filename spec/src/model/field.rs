//! Where a value's bits are in a payload.

use serde::Deserialize;

/// The order of a value's bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ByteOrder {
    /// Low byte first (Intel).
    #[default]
    Little,
    /// High byte first (Motorola).
    Big,
}

/// Adjacent bits: read [`Part::byte_count`] bytes from `byte` in `order`, shift right by `bit`,
/// and keep `width` bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Part {
    /// The first byte in the payload.
    pub byte: usize,
    /// The place of the lowest bit within the lowest byte, 0 to 7.
    pub bit: u32,
    /// In bits. `bit + width` is at most 64, except for text.
    pub width: u32,
    /// Always little-endian within one byte, and for text.
    pub order: ByteOrder,
}

impl Part {
    /// How many bytes the part touches.
    #[inline]
    pub fn byte_count(&self) -> usize {
        (self.bit + self.width).div_ceil(8) as usize
    }

    /// Each bit's place in the payload, as `8 * byte + bit`, lowest bit first.
    pub fn positions(self) -> impl Iterator<Item = usize> {
        (self.bit..self.bit + self.width).map(move |at| {
            let significance = at as usize / 8;
            let byte = match self.order {
                ByteOrder::Little => self.byte + significance,
                ByteOrder::Big => self.byte + self.byte_count() - 1 - significance,
            };
            8 * byte + at as usize % 8
        })
    }
}

/// The bits of one value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Field {
    /// Least significant first. There is more than one only if the value's bits are not adjacent.
    pub parts: Vec<Part>,
    /// Whether the value is in two's complement.
    pub signed: bool,
}

impl Field {
    /// In bits.
    pub fn width(&self) -> u32 {
        self.parts.iter().map(|part| part.width).sum()
    }

    /// The first byte touched.
    pub fn start(&self) -> usize {
        self.parts.iter().map(|part| part.byte).min().unwrap_or(0)
    }

    /// One past the last byte touched.
    pub fn end(&self) -> usize {
        self.parts.iter().map(|part| part.byte + part.byte_count()).max().unwrap_or(0)
    }

    /// Each bit's place in the payload, as `8 * byte + bit`, lowest bit first.
    pub fn positions(&self) -> impl Iterator<Item = usize> + '_ {
        self.parts.iter().flat_map(|part| part.positions())
    }

    /// The lowest and highest raw value of an integer field.
    pub fn limits(&self) -> (i128, i128) {
        let count = 1i128 << self.width().min(64);
        if self.signed { (-count / 2, count / 2 - 1) } else { (0, count - 1) }
    }

    /// The raw value that has these bits.
    pub fn raw_from_bits(&self, bits: u64) -> i128 {
        let (min, max) = self.limits();
        (i128::from(bits) - min).rem_euclid(max - min + 1) + min
    }

    /// The bits of a raw value.
    pub fn bits_from_raw(&self, raw: i128) -> u64 {
        raw.rem_euclid(1 << self.width().min(64)) as u64
    }

    /// The raw value of an integer field, or `None` if the payload ends too soon.
    pub fn read(&self, payload: &[u8]) -> Option<i128> {
        let mut bits = 0;
        for (index, at) in self.positions().take(64).enumerate() {
            bits |= u64::from(payload.get(at / 8)? >> (at % 8) & 1) << index;
        }
        Some(self.raw_from_bits(bits))
    }

    /// Stores the low bits of `raw` in an integer field, as far as the payload reaches.
    pub fn write(&self, payload: &mut [u8], raw: i128) {
        for (index, at) in self.positions().take(64).enumerate() {
            if let Some(byte) = payload.get_mut(at / 8) {
                *byte = *byte & !(1 << (at % 8)) | ((raw >> index & 1) as u8) << (at % 8);
            }
        }
    }

    /// The type as a spec writes it, such as `i16`.
    pub fn type_name(&self) -> String {
        format!("{}{}", if self.signed { 'i' } else { 'u' }, self.width())
    }
}
