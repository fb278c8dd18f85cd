//! What generated enums and flag sets share.

use core::fmt::{self, Alignment, Write};

use crate::text::pad;

/// A generated enum or flag set.
pub trait Named: Copy {}

/// A generated enum.
pub trait Enum: Named + PartialEq + 'static {
    type Raw: Copy + Into<i128> + TryFrom<i128> + 'static;
    /// Each label's name, and its first and last raw value.
    const LABELS: &'static [(&'static str, Self::Raw, Self::Raw)];

    fn of(raw: Self::Raw) -> Self;
    fn to_raw(self) -> Self::Raw;
    fn is_listed(self) -> bool;

    fn widen(self) -> i128 {
        self.to_raw().into()
    }

    fn narrow(raw: i128) -> Option<Self> {
        Self::Raw::try_from(raw).ok().map(Self::of)
    }
}

/// The name of an enum's value.
pub fn label_of<E: Enum>(value: E) -> Option<&'static str> {
    let label =
        E::LABELS.iter().find(|&&(_, first, last)| (first.into()..=last.into()).contains(&value.widen()));
    label.map(|label| label.0)
}

/// The label, or else the number.
pub fn display_enum<E: Enum>(value: E, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    pad(f, Alignment::Left, |out| match label_of(value) {
        Some(name) => out.write_str(name),
        None => write!(out, "{}", value.widen()),
    })
}

/// One bit of a flag set. It displays as the spec's name, or as `bit_N`.
#[derive(Clone, Copy)]
pub(crate) struct FlagName {
    pub(crate) bit: u32,
    /// In upper case, as `bitflags` has it.
    pub(crate) constant: Option<&'static str>,
}

impl FlagName {
    /// The bits that are set, lowest first.
    pub(crate) fn all<F: bitflags::Flags<Bits: Into<u64>>>(flags: &F) -> impl Iterator<Item = Self> + Clone {
        let bits: u64 = flags.bits().into();
        (0..64).filter(move |bit| bits >> bit & 1 == 1).map(|bit| {
            let flag = F::FLAGS.iter().find(|flag| flag.value().bits().into() == 1 << bit);
            Self { bit, constant: flag.map(bitflags::Flag::name) }
        })
    }
}

impl fmt::Display for FlagName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.constant {
            Some(name) => name.chars().try_for_each(|letter| f.write_char(letter.to_ascii_lowercase())),
            None => write!(f, "bit_{}", self.bit),
        }
    }
}

/// The names of the flags that are set, joined by commas, or `none`.
pub fn display_flags<F: bitflags::Flags<Bits: Into<u64>>>(
    flags: &F,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    pad(f, Alignment::Left, |out| {
        let mut names = FlagName::all(flags);
        let Some(first) = names.next() else { return out.write_str("none") };
        write!(out, "{first}")?;
        names.try_for_each(|name| write!(out, ",{name}"))
    })
}
