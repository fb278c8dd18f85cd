//! Singles out one of the patterns that fit the same lines, or finds that the evidence does not.

use super::fit::{Fit, Hit, Row};
use super::pattern::{LineFormat, Part, Radix};
use super::token::{Token, label_of};
use crate::frame::MAX_STANDARD_ID;
use crate::text::scan::{decimal, hex};

/// Two patterns that read one line differently.
pub(super) struct Doubt<'a> {
    pub row: &'a Row<'a>,
    pub formats: [LineFormat; 2],
}

pub(super) struct Choice<'a> {
    pub fit: Fit<'a>,
    /// No id shows that it is hex, but the data is.
    pub assumes_hex_ids: bool,
}

/// `precedent` is the pattern of the log's other frames, which settles hex or decimal.
pub(super) fn choose<'a>(
    mut fits: Vec<Fit<'a>>,
    precedent: Option<&LineFormat>,
) -> Option<Result<Choice<'a>, Doubt<'a>>> {
    let leader = fits.iter().max_by_key(|fit| fit.hits.len() * fit.signs())?;
    let rows: Vec<_> = leader.hits.iter().map(|hit| hit.row).collect();
    fits.retain(|fit| 4 * rows.iter().filter(|row| fit.hit_on(row).is_some()).count() >= 3 * rows.len());
    let most = fits.iter().map(|fit| fit.hits.len()).max()?;
    fits.retain(|fit| 4 * fit.hits.len() >= 3 * most);
    by_id(&mut fits);
    by_length(&mut fits);
    by_data(&mut fits);
    // Of patterns that agree, the one with a length checks the most, and the longest may hold the time.
    fits.sort_by_key(|fit| {
        (fit.hits.len(), fit.has_length(), fit.format.data_radix() == Radix::Hex, fit.format.0.len())
    });
    let mut fit = fits.pop()?;
    if let Some((row, rival)) =
        fits.iter().rev().find_map(|rival| Some((fit.first_difference(rival)?, rival)))
    {
        let with_ids = |fit: &Fit| {
            let radix = id_radix(fit, None).map_or(fit.format.data_radix(), |found| found.0);
            fit.format.with_id(radix)
        };
        return Some(Err(Doubt { row, formats: [with_ids(&fit), with_ids(rival)] }));
    }
    let Some((radix, assumes_hex_ids)) = id_radix(&fit, precedent) else {
        let formats = [Radix::Hex, Radix::Decimal].map(|radix| fit.format.with_id(radix));
        return Some(Err(Doubt { row: fit.hits[0].row, formats }));
    };
    fit.format = fit.format.with_id(radix);
    Some(unexplained_column(&fit).filter(|_| !fit.is_headed).map_or(Ok(Choice { fit, assumes_hex_ids }), Err))
}

/// Keeps the fits that are so, if any is.
fn prefer<'a>(fits: &mut Vec<Fit<'a>>, is_so: impl Fn(&Fit<'a>) -> bool) {
    if fits.iter().any(&is_so) {
        fits.retain(is_so);
    }
}

/// Tells the id from counters, times and line numbers.
fn by_id(fits: &mut Vec<Fit>) {
    prefer(fits, Fit::has_id_label);
    prefer(fits, |fit| !fit.has_attached_id());
    prefer(fits, |fit| fit.ids().all(Token::is_marked_hex));
    // A letter shows that a column is hex, and so tells nothing among columns that all say so.
    if !fits.iter().all(|fit| fit.ids().all(Token::is_marked_hex)) {
        prefer(fits, |fit| fit.ids().any(Token::has_letter) && !fit.ids_count());
    }
    if fits.iter().any(Fit::ids_return) {
        prefer(fits, |fit| !fit.ids_rise());
    }
    // Ids can follow each other evenly too, but not for long.
    prefer(fits, |fit| !(fit.ids_count() && fit.hits.len() > 8));
    // A number that never falls is a time or a date if it is wider than the id of usual width after it.
    let place = |fit: &Fit| fit.hits[0].found.id;
    let has_width = |fit: &Fit, digits| fit.ids().all(|id| id.digits().len() == digits);
    let last = fits.iter().filter(|fit| has_width(fit, 3)).map(place).max().flatten();
    prefer(fits, |fit| {
        !(fit.ids_never_fall() && place(fit) < last && fit.ids().all(|id| id.digits().len() > 3))
    });
    prefer(fits, |fit| !(fit.ids_never_fall() && fit.ids().all(|id| (5..=7).contains(&id.digits().len()))));
}

/// A first byte can equal the number of bytes after it, but hardly under several ids, or in another width.
fn by_length(fits: &mut Vec<Fit>) {
    prefer(fits, Fit::has_marked_length);
    prefer(fits, |fit| {
        let is_narrow = fit.has_length() && fit.lengths().all(|length| length.text.len() == 1);
        is_narrow
            && (fit.distinct_ids() >= 3
                || (fit.bytes().count() >= 2 && fit.bytes().all(|byte| byte.text.len() > 1)))
    });
}

/// Tells hex from decimal data.
fn by_data(fits: &mut Vec<Fit>) {
    let most =
        |radix| fits.iter().filter(|fit| fit.format.data_radix() == radix).map(|fit| fit.hits.len()).max();
    let (hex, decimal) = (most(Radix::Hex), most(Radix::Decimal));
    let says = |fit: &Fit, word| fit.most(|hit| labels_say(hit, hit.found.data_start, word));
    let is_decimal = |fit: &Fit| fit.format.data_radix() == Radix::Decimal;
    prefer(fits, |fit| if is_decimal(fit) { decimal > hex } else { hex > decimal });
    prefer(fits, |fit| fit.data_shows_hex() || says(fit, if is_decimal(fit) { "dec" } else { "hex" }));
    let is_list = |hit: &Hit| {
        is_in_object(hit, hit.found.data_start)
            && hit.data().first().is_some_and(|first| first.before.contains(&b'['))
    };
    prefer(fits, |fit| is_decimal(fit) && fit.most(is_list));
}

/// Whether a word of the label before the token at `at` holds `word`.
fn labels_say(hit: &Hit, at: usize, word: &str) -> bool {
    let tokens = &hit.row.tokens;
    let start = label_of(tokens, at).map_or(at.saturating_sub(1), |found| found.0);
    tokens[start..at]
        .iter()
        .any(|token| token.plain().text().ends_with(word) || (word == "hex" && token.text == b"0x"))
}

/// Whether the token is a bare value in JSON, or in an object as JavaScript or Python prints it. Those are decimal.
fn is_in_object(hit: &Hit, at: usize) -> bool {
    let tokens = &hit.row.tokens;
    let is_bare =
        tokens.get(at).is_some_and(|token| !token.before.ends_with(b"\"") && !token.before.ends_with(b"'"));
    is_bare && tokens[..at].iter().any(|token| token.before.contains(&b'{') && token.after.contains(&b':'))
}

/// Returns the radix, and whether it is an assumption. Returns `None` if both are likely.
fn id_radix(fit: &Fit, precedent: Option<&LineFormat>) -> Option<(Radix, bool)> {
    let says = |word| fit.most(|hit| hit.found.id.is_some_and(|at| labels_say(hit, at, word)));
    let reads = |radix| {
        let format = fit.format.with_id(radix);
        fit.hits.iter().filter(|hit| hit.fields(&format).content(false).is_ok()).count()
    };
    // An id of nine digits, or one of three above 7FF, cannot be hex.
    if reads(Radix::Decimal) > reads(Radix::Hex) || says("dec") {
        return Some((Radix::Decimal, false));
    }
    if fit.ids().any(Token::shows_hex) || fit.ids().all(|id| id.text.len() == 1) || says("hex") {
        return Some((Radix::Hex, false));
    }
    if fit.most(|hit| hit.found.id.is_some_and(|at| is_in_object(hit, at))) {
        return Some((Radix::Decimal, false));
    }
    if let Some(precedent) = precedent {
        return Some((precedent.id_radix(), false));
    }
    let has_usual_width = |id: &Token| match id.text.len() {
        4 => decimal::<u32>(id.text) > Some(MAX_STANDARD_ID),
        digits => digits <= 3 || digits == 8,
    };
    // Few buses have only ids from 700 hex up, while those from 300 hex up start with 7 in decimal.
    let are_all_high = fit.ids().all(|id| matches!(hex(id.text), Some(0x768..=0x799)));
    let has_hex_data = fit.format.data_radix() == Radix::Hex
        && fit.bytes().any(|byte| byte.shows_hex() || !byte.is_byte() && byte.is_number())
        || fit.most(|hit| labels_say(hit, hit.found.data_start, "hex"));
    (has_hex_data && fit.ids().all(has_usual_width) && !are_all_high).then_some((Radix::Hex, true))
}

/// A column of 0, 1 and 2 may be the bus or a flag, unless it only says which ids have 29 bits.
fn unexplained_column<'a>(fit: &Fit<'a>) -> Option<Doubt<'a>> {
    let is_doubtful = |&part: &usize| {
        let values: Vec<_> = fit.column(part).map(Token::count).collect();
        let is_long = |id: &Token| {
            id.digits().len() > 4 || (id.digits().len() == 4 && hex(id.digits()) > Some(MAX_STANDARD_ID))
        };
        let follows_ids = values.iter().zip(fit.ids()).all(|(&value, id)| {
            (value == values[0]) == fit.ids().next().is_some_and(|first| is_long(first) == is_long(id))
        });
        values.len() > 3
            && values.iter().all(|value| matches!(value, Some(0..=2)))
            && values.iter().any(|&value| value != values[0])
            && !follows_ids
    };
    let part =
        (0..fit.format.0.len()).filter(|&part| fit.format.0[part] == Part::Number).find(is_doubtful)?;
    Some(Doubt { row: fit.hits[0].row, formats: [fit.format.with(part, Part::Channel), fit.format.clone()] })
}
