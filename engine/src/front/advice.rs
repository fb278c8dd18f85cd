//! Adds the options that can change the outcome to what the reader says of a capture.

use cellwire_capture::{Error, ErrorKind, Notice, Timestamps};

/// What the user can do about a capture that cannot be read.
pub fn advice_on_error(error: &Error) -> Option<&'static str> {
    Some(match error.kind() {
        ErrorKind::NotInFormat(_) => "Leave out --input-format to have it recognised",
        ErrorKind::NoChannels => "Leave out --channel",
        ErrorKind::DbcFile => "`cellwire import` makes a spec of it",
        ErrorKind::SpecFile => "Pass it with -p",
        ErrorKind::JsonFile => "`cellwire encode --json` turns the output of `decode` back into frames",
        ErrorKind::UnknownFormat if error.may_be_pasted() => {
            "If its lines are frames, describe them, as in --line-format '{time} {id} {len} {data}'"
        }
        ErrorKind::TwoReadings(_) => "Give the right pattern with --line-format",
        ErrorKind::NotInLineFormat => "Leave out --line-format to have the shape of the lines learnt",
        _ => return None,
    })
}

/// How the user can overrule what the reader has decided.
pub fn advice_on_notice(notice: &Notice) -> Option<String> {
    match notice {
        Notice::LineShape { .. } => {
            Some("If that is wrong, give the right pattern with --line-format".into())
        }
        Notice::UnclearTimeUnit { pattern: Some(pattern), .. } => {
            Some(format!("If it counts milliseconds, give --line-format '{pattern}'"))
        }
        Notice::HexIdsAssumed { pattern, .. } => {
            Some(format!("If they are decimal, give --line-format '{pattern}'"))
        }
        Notice::Timestamps(Timestamps::Gaps) => Some("To overrule that, give --timestamps elapsed".into()),
        Notice::Timestamps(_) => Some("To overrule that, give --timestamps gaps".into()),
        Notice::MxpgnOrder { is_reversed, .. } => {
            let other = if *is_reversed { "mxpgn-forward" } else { "mxpgn" };
            Some(format!("For the other order, give --input-format {other}"))
        }
        _ => None,
    }
}
