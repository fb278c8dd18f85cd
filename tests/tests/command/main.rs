//! The command, run as a user runs it. It is one program, because each would be linked on its own.

mod captures;
mod captures_faults;
mod captures_saved;
#[path = "../common/mod.rs"]
mod common;
mod decode;
mod detect;
mod diagnose;
mod diff;
mod diff_dbc;
mod diff_history;
mod diffing;
mod encode;
mod exports;
mod exports_layouts;
mod exports_rules;
mod guides_mg;
mod guides_solar;
mod help;
mod import;
mod manual;
mod report;
mod samples;
mod show;
mod simulate;
mod transport;
mod validate_frames;
mod validate_time;
mod validating;
