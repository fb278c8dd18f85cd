//! What the checks report, and the ledger that gathers it.

mod citations;
mod code;
mod finding;
mod ledger;
mod summary;

pub use code::Code;
pub use finding::Finding;
pub(crate) use finding::{Course, Family};
pub(crate) use ledger::{Ledger, Topic};
pub use summary::Summary;
pub(crate) use summary::summarise;
