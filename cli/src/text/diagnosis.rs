//! The answer first, and then the findings.

use std::fmt::Write;

use anstyle::Style;
use cellwire_engine::diagnose::Diagnosis;
use cellwire_engine::wording::safe;

use super::verdict::verdict;
use crate::terminal::{BOLD, style};

pub(crate) fn diagnosis(diagnosis: &Diagnosis) -> String {
    let mut text = String::new();
    for paragraph in diagnosis.answer() {
        for line in paragraph {
            let style = line.severity.map_or(Style::new(), style);
            let _ = writeln!(text, "{BOLD}{:9}{BOLD:#} {style}{}{style:#}", line.topic, safe(&line.text));
        }
        text.push('\n');
    }
    text + &verdict(&diagnosis.verdict, diagnosis.reservation())
}
