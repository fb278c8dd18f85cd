//! No two items have names that collide, here or in a target.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use crate::faults::Faults;
use crate::names::{is_reserved_type, pascal_case};
use crate::source::Span;

/// Names that may each be used once.
pub(crate) struct Unique<'a> {
    what: &'static str,
    faults: &'a Faults,
    taken: HashMap<String, (String, Span)>,
}

impl<'a> Unique<'a> {
    pub fn new(what: &'static str, faults: &'a Faults) -> Self {
        Self { what, faults, taken: HashMap::new() }
    }

    /// Whether the name was free.
    pub fn claim(&mut self, name: &str, span: Span) -> bool {
        self.claim_as(name.to_owned(), name, span)
    }

    /// For a name that Rust writes in PascalCase, where `cell_1` and `cell1` are one.
    pub fn claim_in_rust(&mut self, name: &str, span: Span) -> bool {
        self.claim_as(pascal_case(name), name, span)
    }

    fn claim_as(&mut self, key: String, name: &str, span: Span) -> bool {
        match self.taken.entry(key) {
            Entry::Vacant(free) => {
                free.insert((name.to_owned(), span));
                true
            }
            Entry::Occupied(taken) => {
                let (other, other_span) = taken.get();
                let text = match other == name {
                    true => format!("the {} `{name}` is used twice: change one", self.what),
                    false => {
                        format!("`{name}` and `{other}` would both be `{}` in Rust: rename one", taken.key())
                    }
                };
                self.faults.conflict(span, text, *other_span, "also used here");
                false
            }
        }
    }
}

/// Messages, enums and flag sets each become a Rust type in one module.
pub(crate) fn type_names<'a>(names: impl Iterator<Item = (&'a str, Span)>, faults: &Faults) {
    let mut unique = Unique::new("name", faults);
    for (name, span) in names {
        if is_reserved_type(name) {
            faults.add(span, format!("rename `{name}`: generated Rust has its own `{}`", pascal_case(name)));
        }
        unique.claim_in_rust(name, span);
    }
}
