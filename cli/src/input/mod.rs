//! Opens a command's inputs, and reads them on a thread of their own.

mod advice;
mod arguments;
mod halves;
mod lines;
mod read;
mod stream;

pub(crate) use advice::advice;
pub(crate) use arguments::InputArgs;
pub(crate) use lines::each_line;
pub(crate) use stream::{Capture, Poll};
