//! Lowers a protocol's meanings to the tables that a battery runs on, in no language's syntax.
//!
//! A [`Group`] says how to read facts from a message, and a [`Recipe`] how to make a message from
//! facts. A target prints these tables, and has a small runtime that follows them.

mod facts;
mod groups;
mod recipe;
mod resting;

use cellwire_spec::model::Protocol;
pub use facts::{Claim, Guard, Scaled, Test, Values, checked_limits};
pub use groups::Group;
pub use recipe::{Content, Recipe, Unknown};
#[cfg(feature = "exports")]
pub use resting::nearest_zero;

/// All that a battery needs to know of one protocol. Each message is named by its index.
pub struct Tables<'a> {
    pub groups: Vec<Group<'a>>,
    pub recipes: Vec<Recipe>,
}

impl<'a> Tables<'a> {
    /// `None` if the protocol describes no battery.
    pub fn of(protocol: &'a Protocol) -> Option<Self> {
        let tables = || Self { groups: groups::of(protocol), recipes: recipe::of(protocol) };
        protocol.has_meanings().then(tables)
    }
}
