//! The generated codecs, held to the specs' examples, to the model and to the CLI.

#[macro_use]
mod harness;

mod allowance;
mod api;
mod battery;
mod beyond_classic;
mod c;
mod cli;
#[path = "../common/mod.rs"]
mod common;
mod examples;
mod gateways;
mod pages;
mod properties;
mod public_api;
mod quantities;
mod reassembly;
mod revisions;
mod traffic;
