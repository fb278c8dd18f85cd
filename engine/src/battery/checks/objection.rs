//! What a check concludes at the end of a capture.

use super::mistakes::WRONG_BYTE_ORDER;
use crate::battery::streak::{Complaint, Spans};
use crate::findings::{Code, Course};
use crate::notice::Severity;

/// A finding that does not yet name its battery.
pub(in crate::battery) struct Objection {
    pub code: Code,
    /// As `diagnose` has it.
    pub severity: Severity,
    pub complaint: Complaint,
    pub count: u64,
    pub course: Course,
    /// The alarm that it is, or follows from, as an index into the plan's.
    pub alarm: Option<usize>,
}

impl Objection {
    pub fn is_byte_swapped(&self) -> bool {
        self.complaint.causes.iter().any(|cause| cause.starts_with(WRONG_BYTE_ORDER))
    }

    pub fn new(code: Code, severity: Severity, complaint: Complaint, count: u64) -> Self {
        Self { code, severity, complaint, count, course: Course::Recurring, alarm: None }
    }

    /// An error that lasted for some spans of time, which its text then ends with.
    pub fn lasting(code: Code, (mut complaint, spans): (Complaint, Spans), is_timed: bool) -> Self {
        complaint.text = format!("{}, {}", complaint.text, spans.describe(is_timed));
        Self {
            course: Course::of_span(spans.is_open()),
            ..Self::new(code, Severity::Error, complaint, spans.count)
        }
    }
}
