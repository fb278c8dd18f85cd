//! Signals that may hold something other than a value.

use core::fmt;

/// A signal that may hold a sentinel, or be left out, so that neither can be taken for a value.
///
/// `L` names the special values of a number, where the guide has any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Reading<T, L = NoLabel> {
    // Sentinels are in the usual order of their raw values, so that one subtraction gives the variant.
    /// A value.
    Value(T),
    /// The protocol keeps the raw value for later use.
    Reserved,
    /// The sender failed to measure it.
    Error,
    /// The sender has no value. The signal's documentation says if this means more, such as "disabled".
    NotAvailable,
    /// A raw value that has a name instead of a magnitude.
    Label(L),
    /// The payload ends before this optional signal.
    Absent,
}

impl<T, L> Reading<T, L> {
    /// The value, if there is one.
    #[inline]
    pub fn value(self) -> Option<T> {
        match self {
            Self::Value(value) => Some(value),
            _ => None,
        }
    }

    /// Converts the value, and keeps anything else.
    #[inline]
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Reading<U, L> {
        self.and_then(|value| Reading::Value(convert(value)))
    }

    #[inline]
    pub(crate) fn and_then<U>(self, convert: impl FnOnce(T) -> Reading<U, L>) -> Reading<U, L> {
        match self {
            Self::Value(value) => convert(value),
            Self::Label(label) => Reading::Label(label),
            Self::NotAvailable => Reading::NotAvailable,
            Self::Error => Reading::Error,
            Self::Reserved => Reading::Reserved,
            Self::Absent => Reading::Absent,
        }
    }
}

impl<T, L> From<T> for Reading<T, L> {
    fn from(value: T) -> Self {
        Self::Value(value)
    }
}

/// The value or label, else `n/a`, `error`, `reserved` or `absent`.
impl<T: fmt::Display, L: fmt::Display> fmt::Display for Reading<T, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = match self {
            Self::Value(value) => return value.fmt(f),
            Self::Label(label) => return label.fmt(f),
            Self::NotAvailable => "n/a",
            Self::Error => "error",
            Self::Reserved => "reserved",
            Self::Absent => "absent",
        };
        crate::text::pad(f, fmt::Alignment::Right, |out| out.write_str(word))
    }
}

/// The labels of a signal that has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum NoLabel {}

impl fmt::Display for NoLabel {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {}
    }
}
