//! What the command and the web page both say, and read from their users. It is no part of the stable API.

mod addresses;
mod advice;
mod dbc;

pub use self::addresses::{address, addresses, each_once};
pub use self::advice::{advice_on_error, advice_on_notice};
pub use self::dbc::{LARGEST_DBC, check_dbc_size, dbc_losses, dbc_parts_not_compared};
