//! Typed codecs for battery CAN protocols.

#![no_std]

#[doc(hidden)]
pub mod transport;
