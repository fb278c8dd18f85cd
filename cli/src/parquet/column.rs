//! One column of a row group: each distinct value once, and a key for each row.

use rustc_hash::FxHashMap;

/// The place of a value in its column's dictionary.
pub(super) type Key = u16;
pub(super) const NULL: Key = Key::MAX;

#[derive(Default)]
pub(super) struct Column {
    /// The dictionary, in Parquet's plain encoding.
    pub values: Vec<u8>,
    pub value_count: usize,
    /// One for each row.
    pub keys: Vec<Key>,
    /// Of a column of 64-bit integers, the lowest and the highest.
    pub span: Option<(i64, i64)>,
    numbers: FxHashMap<u64, Key>,
    texts: FxHashMap<Box<[u8]>, Key>,
}

impl Column {
    #[inline(always)]
    pub fn push(&mut self, key: Key) {
        self.keys.push(key);
    }

    /// A copy of fixed size and a cut are faster than a copy of the right size.
    #[inline(always)]
    pub fn repeat(&mut self, key: Key, rows: usize) {
        let end = self.keys.len() + rows;
        while self.keys.len() < end {
            self.keys.extend_from_slice(&[key; 8]);
        }
        self.keys.truncate(end);
    }

    /// Adds a value that is unlikely to be in the dictionary, without looking.
    #[inline]
    pub fn key_of_new(&mut self, value: i64) -> Key {
        self.span = Some(self.span.map_or((value, value), |(low, high)| (low.min(value), high.max(value))));
        self.add(&[&value.to_le_bytes()])
    }

    /// `N` is the size of the column's type.
    #[inline]
    pub fn key_of_number<const N: usize>(&mut self, bits: u64) -> Key {
        // A float's low bits are often zero, and the table is indexed by those.
        let mixed = bits ^ bits >> 32;
        self.numbers.get(&mixed).copied().unwrap_or_else(|| {
            let key = self.add(&[&bits.to_le_bytes()[..N]]);
            self.numbers.insert(mixed, key);
            key
        })
    }

    #[inline]
    pub fn key_of_text(&mut self, text: &[u8]) -> Key {
        self.texts.get(text).copied().unwrap_or_else(|| {
            let key = self.add(&[&(text.len() as u32).to_le_bytes(), text]);
            self.texts.insert(text.into(), key);
            key
        })
    }

    /// An empty text is no value, as in the CSV.
    pub fn key_of_name(&mut self, name: &[u8]) -> Key {
        if name.is_empty() { NULL } else { self.key_of_text(name) }
    }

    #[inline(always)]
    fn add(&mut self, parts: &[&[u8]]) -> Key {
        parts.iter().for_each(|part| self.values.extend_from_slice(part));
        self.value_count += 1;
        (self.value_count - 1) as Key
    }

    pub fn clear(&mut self) {
        (self.value_count, self.span) = (0, None);
        self.values.clear();
        self.keys.clear();
        self.numbers.clear();
        self.texts.clear();
    }
}
