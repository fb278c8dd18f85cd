//! Battery CAN protocols as TOML specs, and the compiler that checks a spec and resolves one
//! revision of it into a plain [`model`].
//!
//! ```
//! let protocol = cellwire_spec::load("sigineer-bms")?;
//! let status = protocol.message("pack_status").unwrap();
//! assert_eq!(status.signal("voltage").unwrap().number().unwrap().unit, "V");
//! # Ok::<(), cellwire_spec::Error>(())
//! ```

mod check;
mod error;
mod exact;
mod faults;
mod frame;
pub mod model;
#[doc(hidden)]
pub mod names;
#[cfg(feature = "__pack")]
#[doc(hidden)]
pub mod pack;
mod resolve;
mod source;
mod spec;
mod syntax;

pub use error::Error;
pub use exact::{Exact, ParseExactError};
pub use frame::{Frame, ParseFrameError};
#[doc(hidden)]
pub use spec::split_reference;
pub use spec::{Spec, load};

/// The JSON Schema of spec files, for editors.
pub const JSON_SCHEMA: &str = include_str!("../spec.schema.json");
