//! The notes, warnings and errors that the command prints on standard error, as data.

use std::fmt::Display;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cellwire_capture::ErrorKind;
use cellwire_engine::wording::safe;
use cellwire_engine::{Notice, NoticeKind, Severity, front};
use serde::Serialize;

#[derive(Clone, PartialEq, Serialize)]
pub(crate) struct Remark {
    pub severity: Severity,
    pub text: String,
    /// It names the command's options, which the page turns into links to its settings.
    advice: Option<String>,
    /// Whether it is about which protocol was detected.
    is_detection: bool,
}

/// Its clones add to the same list.
#[derive(Clone, Default)]
pub(crate) struct Remarks(Arc<Mutex<Vec<Remark>>>);

impl Remarks {
    pub fn add(&self, severity: Severity, text: &str) {
        self.push(Remark { severity, text: safe_lines(text), advice: None, is_detection: false });
    }

    pub fn of_engine(&self) -> impl FnMut(Notice) + Send + 'static {
        let remarks = self.clone();
        move |notice| {
            remarks.push(Remark {
                severity: notice.severity,
                text: safe_lines(&notice),
                is_detection: matches!(notice.kind, NoticeKind::Detected | NoticeKind::UncertainProtocol),
                advice: notice.advice,
            });
        }
    }

    pub fn of_reader(&self) -> impl FnMut(&str, cellwire_capture::Notice) + Send + 'static {
        let remarks = self.clone();
        move |name, notice| {
            remarks.push(Remark {
                severity: if notice.is_warning() { Severity::Warning } else { Severity::Note },
                text: safe_lines(format_args!("{name}: {notice}")),
                advice: front::advice_on_notice(&notice),
                is_detection: false,
            });
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        let list = self.list();
        list.iter().filter(|it| it.severity == Severity::Warning).map(|it| it.text.clone()).collect()
    }

    pub fn take(&self) -> Vec<Remark> {
        std::mem::take(&mut self.list())
    }

    fn push(&self, remark: Remark) {
        let mut list = self.list();
        if !list.contains(&remark) {
            list.push(remark);
        }
    }

    fn list(&self) -> MutexGuard<'_, Vec<Remark>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Why a request could not be done.
#[derive(Default, Serialize)]
pub(crate) struct Failure {
    text: String,
    advice: Option<String>,
    /// The ways in which the lines could be read, as a line format and its result.
    readings: Vec<[String; 2]>,
    /// If the log is a spec or a DBC, the extension that such a file has.
    definition: Option<&'static str>,
}

impl Failure {
    pub fn new(text: impl Display) -> Self {
        Self { text: safe_lines(text), ..Self::default() }
    }

    pub fn of_log(name: &str, error: &cellwire_capture::Error) -> Self {
        let failure = Self::new(format_args!("cannot read {name}: {error}"));
        let advice = front::advice_on_error(error).map(String::from);
        match error.kind() {
            ErrorKind::DbcFile => Self { definition: Some("dbc"), ..failure },
            ErrorKind::SpecFile => Self { definition: Some("toml"), ..failure },
            ErrorKind::TwoReadings(readings) => {
                let readings = readings.iter().map(|it| [it.pattern.clone(), it.result.clone()]).collect();
                Self { readings, advice, ..failure }
            }
            _ => Self { advice, ..failure },
        }
    }
}

impl From<cellwire_engine::Error> for Failure {
    fn from(error: cellwire_engine::Error) -> Self {
        Self { advice: error.advice().map(String::from), ..Self::new(error) }
    }
}

impl From<cellwire_spec::Error> for Failure {
    fn from(error: cellwire_spec::Error) -> Self {
        Self::new(error)
    }
}

fn safe_lines(text: impl Display) -> String {
    text.to_string().lines().map(safe).collect::<Vec<_>>().join("\n")
}
