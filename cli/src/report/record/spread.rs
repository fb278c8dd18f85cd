//! The highest cell voltage less the lowest, from readings that belong together.

use std::rc::Rc;

use super::pace::{Link, Pace};
use super::trace::{Reading, Trace};
use crate::report::clock::Moment;
use crate::report::plan::{Chart, Line, Source};

#[derive(Default)]
pub(super) struct Spread {
    /// The highest and the lowest, until the other comes.
    waiting: [Option<(Moment, Reading)>; 2],
    pub history: Option<(Pace, Trace)>,
}

impl Spread {
    /// `pace` is that of the reading's message.
    pub fn add(&mut self, source: &Source, pace: &Pace, reading: Reading) {
        let now = pace.last;
        self.waiting[usize::from(source.line == Line::Lowest)] = Some((now, reading));
        let [Some((one, highest)), Some((other, lowest))] = self.waiting else { return };
        if one.recording != other.recording || (one.at - other.at).abs() > pace.period / 2 {
            return;
        }
        self.waiting = [None; 2];
        let difference = match (highest, lowest) {
            (Reading::Value(high), Reading::Value(low)) => Reading::Value(high - low),
            _ => Reading::Missing,
        };
        let Some((pace, trace)) = &mut self.history else {
            let mut trace = Trace::new(Rc::new(Source {
                chart: Chart::CellSpread,
                line: Line::Main,
                name: "highest cell less lowest".into(),
                capacity: (f64::NEG_INFINITY, f64::INFINITY),
                ..source.clone()
            }));
            trace.add(now.at, Link::Start, difference);
            self.history = Some((*pace, trace));
            return;
        };
        trace.add(now.at, pace.advance(now), difference);
    }
}
