//! Remembers how recent values were written: labels, flags, sentinels and numbers of one byte.

pub(super) const USUAL_SLOTS: usize = 64;
const MAX_BYTES: usize = 48;

pub(super) struct Recent(Box<[Slot]>);

#[derive(Clone, Copy)]
struct Slot {
    bits: u64,
    /// 0 if the slot is empty.
    length: usize,
    text: [u8; MAX_BYTES],
}

impl Default for Recent {
    fn default() -> Self {
        Self::new(USUAL_SLOTS)
    }
}

impl Recent {
    /// `slots` is a power of two.
    pub fn new(slots: usize) -> Self {
        Self(vec![Slot { bits: 0, length: 0, text: [0; MAX_BYTES] }; slots].into())
    }

    /// Returns false if the value is not remembered.
    #[inline(always)]
    pub fn write(&self, out: &mut Vec<u8>, bits: u64) -> bool {
        let slot = &self.0[bits as usize & (self.0.len() - 1)];
        if slot.bits != bits || slot.length == 0 {
            return false;
        }
        let end = out.len() + slot.length;
        out.extend_from_slice(&slot.text);
        out.truncate(end);
        true
    }

    /// Keeps the text, unless it is too long.
    #[inline]
    pub fn keep(&mut self, bits: u64, text: &[u8]) {
        let length = text.len();
        if length <= MAX_BYTES {
            let slot = &mut self.0[bits as usize & (self.0.len() - 1)];
            slot.text[..length].copy_from_slice(text);
            (slot.bits, slot.length) = (bits, length);
        }
    }
}
