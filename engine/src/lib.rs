//! Detects, decodes, validates, diagnoses and compares battery CAN traffic.
//!
//! This is the engine of the `cellwire` command. It opens no file, starts no thread, reads no clock and
//! prints nothing. You push batches of frames into an [`Analyzer`], and finish it to get the result. The
//! frames come from [`cellwire_capture`], and the protocols from [`cellwire_spec`].
//!
//! ```
//! use cellwire_capture::Reader;
//! use cellwire_engine::validate::{Code, Criteria};
//! use cellwire_engine::{Analyzer, Setup};
//!
//! let log = "(0.0) can0 313#1403FFFEFF6565DD\n"; // The state of charge is 101 %.
//! let mut analyzer = Analyzer::validate(Setup::new(), Criteria::default(), |notice| eprintln!("{notice}"))?;
//! Reader::new().read("battery.log", log.as_bytes(), |batch| analyzer.push(batch))?;
//! let verdict = analyzer.finish()?;
//! assert!(!verdict.has_passed());
//! assert_eq!(verdict.findings[0].code, Code::OutOfRange);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Start with | `finish` gives |
//! |---|---|---|
//! | Find the protocols and devices | [`Analyzer::detect`] | [`detect::Detection`] |
//! | Get each message's values | [`Analyzer::decode`] | Your [`decode::Sink`] |
//! | Check traffic against its guide | [`Analyzer::validate`] | [`validate::Verdict`] |
//! | Learn whether a battery may charge, and why not | [`Analyzer::diagnose`] | [`diagnose::Diagnosis`] |
//! | Make an HTML page | [`Analyzer::report`] | [`report::Report`] |
//! | Count what a change of protocol touches | [`Analyzer::compare`] | A list of [`diff::Change`] |
//!
//! [`encode`] and [`simulate`] make frames instead of reading them.

mod analyzer;
mod assign;
mod battery;
mod codec;
pub mod decode;
pub mod detect;
pub mod diagnose;
pub mod diff;
pub mod encode;
mod error;
mod examples;
mod findings;
#[doc(hidden)]
pub mod front;
#[doc(hidden)]
pub mod inquiry;
#[doc(hidden)]
pub mod monitor;
mod notice;
mod protocols;
pub mod report;
pub mod simulate;
mod traffic;
pub mod validate;
#[doc(hidden)]
pub mod wording;

pub use analyzer::{Analyzer, Job};
pub use error::{Error, ErrorKind};
pub use examples::{ExampleFailure, check_examples};
pub use notice::{Notice, NoticeKind, Place, Severity};
pub use protocols::Setup;
#[doc(hidden)]
pub use protocols::{builtin_protocol, find_message, with_nodes};
pub use traffic::Counts;
#[doc(hidden)]
pub use {
    analyzer::{FirstHalf, SecondHalf},
    traffic::Relay,
};
