//! A serde deserializer over the tree that reports a faulty key or value and carries on, where
//! toml's own would stop at the first.
//!
//! A struct field whose name starts with `*` is read from the same table as its parent. That is
//! serde's `flatten`, which itself would lose the spans.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fmt;

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, IntoDeserializer, Unexpected, Visitor};

use super::advice;
use super::sharing::Sharing;
use super::tree::{Node, Pair, Value};
use crate::faults::Faults;
use crate::names::did_you_mean;
use crate::source::Span;

/// Templates can multiply a small file into a huge one.
const MAX_VALUES: usize = 4_000_000;

pub(super) struct Reader<'a> {
    sharing: Sharing<'a>,
    faults: &'a Faults,
    values: Cell<usize>,
}

impl<'a> Reader<'a> {
    pub fn new(sharing: Sharing<'a>, faults: &'a Faults) -> Self {
        Self { sharing, faults, values: Cell::new(0) }
    }

    pub fn read<T: DeserializeOwned>(&self, node: &Node) -> Option<T> {
        let input = Input { reader: self, node, parent: None, owner: (node.span, "") };
        let read = T::deserialize(input).map_err(|error| input.report(error)).ok();
        if self.values.get() > MAX_VALUES {
            return self.faults.fail(node.span, "the spec expands to over 4 million values: split it");
        }
        read
    }
}

#[derive(Debug)]
pub(super) enum Error {
    Shape(String),
    Reported,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl de::Error for Error {
    fn custom<T: fmt::Display>(text: T) -> Self {
        Self::Shape(text.to_string())
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn de::Expected) -> Self {
        let expected = match expected.to_string().as_str() {
            "u8" => "a whole number from 0 to 255".to_owned(),
            "u16" => "a whole number from 0 to 0xFFFF".to_owned(),
            "u32" => "a whole number from 0 to 0xFFFFFFFF".to_owned(),
            "i128" => "a whole number".to_owned(),
            "a boolean" => "true or false".to_owned(),
            "a string" => "a text in quotes".to_owned(),
            "a sequence" => "a list in [ ]".to_owned(),
            other => other.to_owned(),
        };
        Self::Shape(match found {
            Unexpected::Seq => format!("expected {expected}, not a list"),
            Unexpected::Map if expected.starts_with("a list") => {
                "expected a list, not a table: write [[name]] for [name], or [{ ... }] for { ... }".to_owned()
            }
            Unexpected::Map => format!("expected {expected}, not a table"),
            Unexpected::Str(_) if expected.starts_with("a list") => {
                format!("expected {expected}, even for one item")
            }
            Unexpected::Str(_) => format!("expected {expected}, without quotes"),
            _ => format!("expected {expected}"),
        })
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn de::Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn unknown_variant(found: &str, known: &'static [&'static str]) -> Self {
        let hint = did_you_mean(found, known.iter().copied());
        Self::Shape(format!("`{found}` is not one of {}{hint}", known.join(", ")))
    }
}

/// The keys of an item, and those that the structs reading it have asked for.
struct Item<'a> {
    pairs: Vec<Cow<'a, Pair>>,
    known: RefCell<Vec<&'static str>>,
}

#[derive(Clone, Copy)]
struct Input<'a> {
    reader: &'a Reader<'a>,
    node: &'a Node,
    /// For a flattened struct.
    parent: Option<&'a Item<'a>>,
    /// The item and the key that hold the value.
    owner: (Span, &'static str),
}

impl<'a> Input<'a> {
    fn child(self, node: &'a Node) -> Self {
        Self { node, parent: None, ..self }
    }

    fn report(self, error: Error) {
        if let Error::Shape(text) = error {
            self.reader.faults.add(self.node.span, text);
            self.reader.faults.drop_key(self.owner.0, self.owner.1);
        }
    }

    fn fields<'de, V: Visitor<'de>>(
        self,
        item: &'a Item<'a>,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        item.known.borrow_mut().extend(fields.iter().filter(|field| !field.starts_with('*')));
        let flattened = fields.iter().filter(|field| field.starts_with('*'));
        let flattened = flattened.map(|field| (*field, Self { parent: Some(item), ..self }));
        let own = item.pairs.iter().filter_map(|pair| {
            let key = *fields.iter().find(|field| **field == pair.key && !field.starts_with('*'))?;
            Some((key, Self { owner: (self.node.span, key), ..self.child(&pair.node) }))
        });
        visitor.visit_map(MapDeserializer::new(flattened.chain(own)))
    }

    fn report_unknown_keys(self, item: &Item<'_>) {
        let known = item.known.borrow();
        for pair in item.pairs.iter().filter(|pair| !known.contains(&pair.key.as_str())) {
            let (text, meant) = advice::unknown_key(&pair.key, &known);
            self.reader.faults.add(pair.key_span, text);
            meant.into_iter().for_each(|key| self.reader.faults.drop_key(self.node.span, key));
        }
    }
}

impl IntoDeserializer<'_, Error> for Input<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> de::Deserializer<'de> for Input<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.reader.values.replace(self.reader.values.get() + 1) > MAX_VALUES {
            return Err(Error::Reported);
        }
        let included = |node: &Node| self.reader.sharing.includes(node);
        match &self.node.value {
            Value::Bool(value) => visitor.visit_bool(*value),
            Value::Integer(value) => match i64::try_from(*value) {
                Ok(small) => visitor.visit_i64(small),
                Err(_) => visitor.visit_i128(*value),
            },
            Value::Decimal(digits) => visitor.visit_f64(digits.parse().unwrap_or(f64::NAN)),
            Value::Text(text) => visitor.visit_str(text),
            Value::List(items) => {
                let items = items.iter().filter(|item| included(item));
                visitor.visit_seq(SeqDeserializer::new(items.map(|item| self.child(item))))
            }
            Value::Table(pairs) => {
                let pairs = pairs.iter().filter(|pair| included(&pair.node));
                visitor
                    .visit_map(MapDeserializer::new(pairs.map(|pair| (&*pair.key, self.child(&pair.node)))))
            }
        }
    }

    /// How an exact number asks for a decimal's digits.
    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match &self.node.value {
            Value::Decimal(digits) => visitor.visit_bytes(digits.as_bytes()),
            _ => self.deserialize_any(visitor),
        }
    }

    /// How a wrapper asks for a value with its span.
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_seq(Placed { input: self, span: Some(self.node.span) })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        if let Some(item) = self.parent {
            return self.fields(item, fields, visitor);
        }
        if !matches!(self.node.value, Value::Table(_)) {
            return Err(Error::Shape("expected a table of keys, such as { name = \"voltage\" }".into()));
        }
        let item = Item { pairs: self.reader.sharing.expand(self.node), known: RefCell::default() };
        let read = self.fields(&item, fields, visitor);
        self.report_unknown_keys(&item);
        read
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        known: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        match self.node.text() {
            Some(text) => visitor.visit_enum(text.into_deserializer()),
            None => Err(Error::Shape(format!("expected one of these in quotes: {}", known.join(", ")))),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string byte_buf option unit unit_struct
        seq tuple tuple_struct map identifier ignored_any
    }
}

/// Gives a span, then the value or nothing if that is faulty.
struct Placed<'a> {
    input: Input<'a>,
    span: Option<Span>,
}

impl<'de> de::SeqAccess<'de> for Placed<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Error> {
        match self.span.take() {
            Some(Span { file, start, end }) => {
                seed.deserialize(SeqDeserializer::new([file, start, end].into_iter())).map(Some)
            }
            None => Ok(seed.deserialize(self.input).map_err(|error| self.input.report(error)).ok()),
        }
    }
}
