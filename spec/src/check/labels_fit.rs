//! Every label and flag can be sent, and is the only name of its value.

use super::Unique;
use crate::faults::Faults;
use crate::model::{Kind, Label, Signal};
use crate::source::Span;
use crate::syntax::At;

pub(crate) fn distinct_labels(labels: &[At<Label>], faults: &Faults) {
    let mut names = Unique::new("label", faults);
    for label in labels {
        names.claim_in_rust(&label.name, label.span);
    }
    let mut by_value: Vec<_> = labels.iter().collect();
    by_value.sort_by_key(|label| label.first);
    by_value.into_iter().reduce(|highest, label| {
        if label.first <= highest.last {
            let text = format!(
                "`{}` and `{}` both name the value {}: keep one",
                highest.name, label.name, label.first
            );
            faults.conflict(label.span, text, highest.span, "the other label");
        }
        if label.last > highest.last { label } else { highest }
    });
}

pub(crate) fn labels_fit(signal: &Signal, span: Span, faults: &Faults) {
    let (min, max) = signal.field.limits();
    let type_name = || signal.field.type_name();
    for label in signal.labels().iter().flat_map(|set| &set.labels) {
        let name = &label.name;
        if label.first < min || label.last > max {
            faults.add(
                span,
                format!(
                    "{} holds only {min} to {max}: change the `type`, or the value of the label `{name}`",
                    type_name()
                ),
            );
        } else if let Some(sentinel) = signal.sentinel(label.first) {
            faults.add(
                span,
                format!("the label `{name}` has the raw value of `{}`: keep one", sentinel.kind.word()),
            );
        } else if signal.sentinels.iter().any(|s| s.kind.word() == name || s.meaning.as_ref() == Some(name)) {
            faults.add(span, format!("rename the label `{name}`: it would read as the signal's sentinel"));
        }
    }
    if let Kind::Flags(set) = &signal.kind
        && let Some(flag) = set.flags.iter().find(|flag| flag.bit >= signal.field.width())
    {
        faults.add(
            span,
            format!("{} has no bit {} for the flag `{}`: widen the `type`", type_name(), flag.bit, flag.name),
        );
    }
}
