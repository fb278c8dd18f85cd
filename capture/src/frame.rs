//! CAN identifiers and classic data frames.

use std::fmt;

use embedded_can::{ExtendedId, StandardId};

pub(crate) const MAX_STANDARD_ID: u32 = 0x7FF;
pub(crate) const MAX_EXTENDED_ID: u32 = 0x1FFF_FFFF;
const EXTENDED_FLAG: u32 = 1 << 31;

/// A CAN identifier. It prints as 3 hex digits if it has 11 bits, and as 8 if it has 29.
///
/// Ids sort by value, with all 11-bit ids first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

impl Id {
    /// Returns `None` if the value does not fit 29 bits (`extended`) or 11 bits.
    #[inline]
    pub const fn new(value: u32, extended: bool) -> Option<Self> {
        let (max, flag) = if extended { (MAX_EXTENDED_ID, EXTENDED_FLAG) } else { (MAX_STANDARD_ID, 0) };
        if value <= max { Some(Self(value | flag)) } else { None }
    }

    /// The identifier as a number.
    #[inline]
    pub const fn value(self) -> u32 {
        self.0 & MAX_EXTENDED_ID
    }

    /// Whether the identifier has 29 bits.
    #[inline]
    pub const fn is_extended(self) -> bool {
        self.0 & EXTENDED_FLAG != 0
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = if self.is_extended() { 8 } else { 3 };
        f.pad(&format!("{:0digits$X}", self.value()))
    }
}

impl fmt::Debug for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl From<embedded_can::Id> for Id {
    #[inline]
    fn from(id: embedded_can::Id) -> Self {
        match id {
            embedded_can::Id::Standard(id) => Self(id.as_raw().into()),
            embedded_can::Id::Extended(id) => Self(id.as_raw() | EXTENDED_FLAG),
        }
    }
}

impl From<Id> for embedded_can::Id {
    #[inline]
    fn from(id: Id) -> Self {
        // An `Id` is always in range, so neither fallback is ever taken.
        if id.is_extended() {
            ExtendedId::new(id.value()).unwrap_or(ExtendedId::MAX).into()
        } else {
            StandardId::new(id.value() as u16).unwrap_or(StandardId::MAX).into()
        }
    }
}

/// A classic CAN data frame. It prints as `ID#HEX`, the form that `cansend` takes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Frame {
    id: Id,
    len: u8,
    data: [u8; 8],
    spare: Spare,
}

/// A byte that would be padding. An enum that holds a frame can keep its tag there, and is then no larger.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(u8)]
enum Spare {
    Zero,
}

impl Frame {
    /// Returns `None` if there are more than 8 bytes.
    #[inline]
    pub fn new(id: Id, data: &[u8]) -> Option<Self> {
        let mut padded = [0; 8];
        padded.get_mut(..data.len())?.copy_from_slice(data);
        Some(Self { id, len: data.len() as u8, data: padded, spare: Spare::Zero })
    }

    /// The identifier.
    #[inline]
    pub fn id(&self) -> Id {
        self.id
    }

    /// The data bytes.
    #[inline]
    pub fn data(&self) -> &[u8] {
        &self.data[..usize::from(self.len).min(8)]
    }
}

impl embedded_can::Frame for Frame {
    #[inline]
    fn new(id: impl Into<embedded_can::Id>, data: &[u8]) -> Option<Self> {
        Self::new(id.into().into(), data)
    }

    /// Always returns `None`, because this type holds only data frames.
    fn new_remote(_: impl Into<embedded_can::Id>, _: usize) -> Option<Self> {
        None
    }

    #[inline]
    fn is_extended(&self) -> bool {
        self.id.is_extended()
    }

    #[inline]
    fn is_remote_frame(&self) -> bool {
        false
    }

    #[inline]
    fn id(&self) -> embedded_can::Id {
        self.id.into()
    }

    #[inline]
    fn dlc(&self) -> usize {
        self.len.into()
    }

    #[inline]
    fn data(&self) -> &[u8] {
        self.data()
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#", self.id)?;
        self.data().iter().try_for_each(|byte| write!(f, "{byte:02X}"))
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
