//! Battery CAN protocols as TOML specs.

mod frame;

pub use frame::{Frame, ParseFrameError};
