//! Options that several commands have.

mod criteria;
pub(crate) mod dbc;
mod specs;
mod traffic;

use std::path::Path;

pub(crate) use cellwire_engine::front::{address, addresses, each_once};

pub(crate) use self::criteria::CriteriaArgs;
pub(crate) use self::specs::{Named, bitrates, protect_specs, protocol, protocols};
pub(crate) use self::traffic::TrafficArgs;

/// The output's extension in lower case. It picks the format where `--format` does not.
pub(crate) fn extension(output: Option<&Path>) -> Option<String> {
    Some(output?.extension()?.to_str()?.to_ascii_lowercase())
}
