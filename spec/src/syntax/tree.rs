//! TOML as a tree of values that know their place.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::advice;
use crate::faults::Faults;
use crate::source::Span;

const MAX_DEPTH: usize = 32;

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub span: Span,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Bool(bool),
    Integer(i128),
    /// As written, because a binary float would not be exact.
    Decimal(String),
    Text(String),
    List(Vec<Node>),
    Table(Vec<Pair>),
}

#[derive(Clone, Debug)]
pub(super) struct Pair {
    pub key: String,
    pub key_span: Span,
    pub node: Node,
}

impl Node {
    /// Reports syntax errors, and gives no tree if there are any: what follows one is guesswork.
    pub fn parse(text: &str, file: u32, faults: &Faults) -> Option<Self> {
        let builder = Builder { file, faults };
        let (table, errors) = DeTable::parse_recoverable(text);
        if !errors.is_empty() {
            builder.report(errors, text);
            return None;
        }
        let root = builder.node(Spanned::new(0..0, DeValue::Table(table.into_inner())), 0)?;
        Some(Self { span: builder.span(0..0), ..root })
    }

    pub fn pairs(&self) -> &[Pair] {
        if let Value::Table(pairs) = &self.value { pairs } else { &[] }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.pairs().iter().find(|pair| pair.key == key).map(|pair| &pair.node)
    }

    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    /// The texts in a list, or `None` if this is anything else.
    pub fn texts(&self) -> Option<Vec<(&str, Span)>> {
        let Value::List(items) = &self.value else { return None };
        items.iter().map(|item| Some((item.text()?, item.span))).collect()
    }
}

struct Builder<'a> {
    file: u32,
    faults: &'a Faults,
}

impl Builder<'_> {
    fn span(&self, range: Range<usize>) -> Span {
        Span { file: self.file, start: range.start as u32, end: range.end as u32 }
    }

    /// At most one error on a line, and none after the parser has lost its way.
    fn report(&self, mut errors: Vec<toml::de::Error>, text: &str) {
        errors.sort_by_key(|error| error.span().map_or(usize::MAX, |place| place.start));
        let mut line_end = None;
        for error in errors {
            let place = error.span().unwrap_or(0..0);
            if Some(place.start) <= line_end {
                continue;
            }
            let (before, rest) = text.split_at_checked(place.start).unwrap_or((text, ""));
            line_end = Some(place.start + rest.find('\n').unwrap_or(rest.len()));
            let slip = advice::slip(error.message(), text, place.clone());
            let cause = slip.map_or_else(|| advice::broken_structure(error.message(), before), str::to_owned);
            self.faults.add(self.span(place), format!("not valid TOML: {cause}"));
            if slip.is_none() {
                break;
            }
        }
    }

    fn node(&self, value: Spanned<DeValue<'_>>, depth: usize) -> Option<Node> {
        let mut span = self.span(value.span());
        if depth > MAX_DEPTH {
            return self
                .faults
                .fail(span, format!("values may be nested at most {MAX_DEPTH} deep: remove some brackets"));
        }
        let value = match value.into_inner() {
            DeValue::Boolean(value) => Value::Bool(value),
            DeValue::Integer(digits) => match i128::from_str_radix(digits.as_str(), digits.radix()) {
                Ok(value) if value.unsigned_abs() < 1 << 126 => Value::Integer(value),
                _ => {
                    return self
                        .faults
                        .fail(span, "this number is too large: no value has more than 64 bits");
                }
            },
            DeValue::Float(digits) => Value::Decimal(digits.as_str().to_owned()),
            DeValue::String(text) => Value::Text(text.into_owned()),
            DeValue::Datetime(date) => Value::Text(date.to_string()),
            DeValue::Array(items) => {
                Value::List(items.into_iter().filter_map(|item| self.node(item, depth + 1)).collect())
            }
            DeValue::Table(table) => {
                let pairs = table.into_iter().filter_map(|(key, value)| {
                    let (key_span, node) = (self.span(key.span()), self.node(value, depth + 1)?);
                    // The parser gives a `[table]` only the span of its header.
                    span.end = span.end.max(node.span.end);
                    Some(Pair { key: key.into_inner().into_owned(), key_span, node })
                });
                Value::Table(pairs.collect())
            }
        };
        Some(Node { span, value })
    }
}
