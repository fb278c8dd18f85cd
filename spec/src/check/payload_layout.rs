//! Every signal lies within its payload, under its own name, on bits that no other has.

use super::Unique;
use crate::faults::Faults;
use crate::model::{Kind, Selector, Signal, Text};
use crate::syntax::At;

pub(crate) fn payload_layout(
    selectors: &[At<Selector>],
    signals: &[At<Signal>],
    length: usize,
    min_length: usize,
    faults: &Faults,
) {
    let fixed = selectors.iter().map(|selector| (&selector.name, &selector.field, selector.span, min_length));
    let fields: Vec<_> = fixed.chain(signals.iter().map(|s| (&s.name, &s.field, s.span, length))).collect();
    let mut names = Unique::new("signal name", faults);
    let mut owners: Vec<Option<usize>> = vec![None; 8 * length];
    for (index, &(name, field, span, limit)) in fields.iter().enumerate() {
        names.claim(name, span);
        if field.end() > limit {
            let advice = match index < selectors.len() && field.end() <= length {
                true => "A `match` must lie within `min_length`: raise that",
                false => {
                    "Count its `byte` from 0, or make room with `length`, a `transport` or a table's `long_value`"
                }
            };
            let text = format!(
                "`{name}` runs past the end: it needs {} bytes, and the payload has {limit}. {advice}",
                field.end()
            );
            faults.add(span, text);
            continue;
        }
        let clashes: Vec<_> =
            field.positions().filter_map(|at| Some((at, owners[at].replace(index)?))).collect();
        if let Some(&(at, owner)) = clashes.first() {
            let (other, _, other_span, _) = fields[owner];
            let place = format!("at byte {}, bit {}", at / 8, at % 8);
            if owner == index {
                faults.add(span, format!("the `parts` of `{name}` overlap {place}: move one"));
            } else {
                let text = format!("`{name}` overlaps `{other}` {place}: move one, or check their types");
                faults.conflict(span, text, other_span, format!("`{other}` is here"));
            }
        }
    }
    for text in signals.iter().filter(|signal| matches!(signal.kind, Kind::Text(Text { variable: true, .. })))
    {
        if fields.iter().any(|(_, field, ..)| field.end() > text.field.end()) {
            faults.add(text.span, "only the last signal of a payload can be `variable`: remove that key");
        }
    }
}
