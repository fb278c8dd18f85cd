//! Typed codecs for battery CAN protocols.

#![no_std]
