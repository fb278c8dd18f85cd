//! Version signals.

use core::fmt;
use core::str::FromStr;

use crate::ParseError;

/// A version of `N` components, each one byte. `HEX` shows 0x010400 as `1.04.00`; otherwise 0x010A
/// is `1.10`. Versions compare in release order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version<const N: usize, const HEX: bool = false>([u8; N]);

impl<const N: usize, const HEX: bool> Version<N, HEX> {
    /// From its bytes, the most significant first.
    pub const fn new(components: [u8; N]) -> Self {
        Self(components)
    }

    /// Its bytes, the most significant first.
    pub const fn components(self) -> [u8; N] {
        self.0
    }

    pub(crate) fn bits(self) -> u64 {
        self.0.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte))
    }
}

impl<const N: usize, const HEX: bool> fmt::Display for Version<N, HEX> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::text::pad(f, fmt::Alignment::Left, |out| {
            self.0.iter().enumerate().try_for_each(|(at, component)| match (at, HEX) {
                (0, false) => write!(out, "{component}"),
                (0, true) => write!(out, "{component:X}"),
                (_, false) => write!(out, ".{component}"),
                (_, true) => write!(out, ".{component:02X}"),
            })
        })
    }
}

impl<const N: usize, const HEX: bool> fmt::Debug for Version<N, HEX> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Components left out at the end are zero.
impl<const N: usize, const HEX: bool> FromStr for Version<N, HEX> {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let error = ParseError { expected: "a version such as 1.04, with no more parts than the signal" };
        let mut components = [0; N];
        for (at, part) in text.split('.').enumerate() {
            let component = u8::from_str_radix(part, if HEX { 16 } else { 10 }).map_err(|_| error)?;
            *components.get_mut(at).ok_or(error)? = component;
        }
        Ok(Self(components))
    }
}
