//! What must hold between the items of a spec. Each file is named for what it guarantees.

mod distinct_names;
mod labels_fit;
mod payload_layout;
mod unambiguous;

pub(crate) use distinct_names::{Unique, type_names};
pub(crate) use labels_fit::{distinct_labels, labels_fit};
pub(crate) use payload_layout::payload_layout;
pub(crate) use unambiguous::unambiguous;
