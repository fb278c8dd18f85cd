//! Shows what the reader says of a capture, with the options that can change the outcome.

use cellwire_capture::Notice;
pub(crate) use cellwire_engine::front::advice_on_error as advice;
use cellwire_engine::front::advice_on_notice;

use crate::terminal;

/// Shows a notice about the input called `name`.
pub(super) fn tell(name: &str, notice: Notice) {
    let text = terminal::advised(format!("{name}: {notice}"), advice_on_notice(&notice).as_deref());
    if notice.is_warning() { terminal::warning(text) } else { terminal::note(text) }
}
