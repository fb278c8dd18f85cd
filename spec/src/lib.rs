//! Battery CAN protocols as TOML specs, and the compiler that checks a spec and resolves one
//! revision of it into a plain [`model`].

mod exact;
mod frame;
pub mod model;
pub mod names;

pub use exact::{Exact, ParseExactError};
pub use frame::{Frame, ParseFrameError};
