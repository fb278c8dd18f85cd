//! The faults that can be planted, when they hold, and what each needs of a protocol.

mod kind;
mod needs;
mod requests;
mod window;

use cellwire_spec::model::{Measure, StateFact};

pub use self::kind::{Fault, FaultKind};
pub(super) use self::needs::Offer;
pub(super) use self::requests::{Exchange, Scripted, usual_reason};
pub(super) use self::window::Window;

/// A fault that one battery has.
pub(super) struct Planted<'a> {
    pub kind: FaultKind,
    pub window: Window,
    pub target: Target<'a>,
}

/// The part of the protocol that shows a fault, where there is a choice.
pub(super) enum Target<'a> {
    Whole,
    Measure(Measure),
    State(&'a StateFact),
    Exchange(Exchange<'a>),
}
