//! Everything that has been released is still there, unchanged.
//!
//! Each test lists facts about the product, and fails if its file in `snapshots/` holds a fact that is no longer
//! true. Additions pass without any change to a snapshot. Two tests need more than Rust 1.88, so they are ignored
//! unless you ask for them, as `.ci/run` does:
//!
//! ```sh
//! cargo test -p cellwire-tests --test released -- --include-ignored
//! ```
//!
//! At a release, this command pins whatever is new, including any new library crate or protocol:
//!
//! ```sh
//! CELLWIRE_PIN=1 cargo test -p cellwire-tests --test released -- --include-ignored
//! ```
//!
//! Add the tree of the specs to `RELEASES` in `specs.rs` as well. Pinning fails if a fact has been lost. To correct a wrong
//! result, such as a signal's scale, name the fact in `snapshots/corrected.txt`.

mod c_names;
mod command_line;
#[path = "../common/mod.rs"]
mod common;
mod exports;
mod facts;
mod outputs;
mod rust_api;
mod specs;
