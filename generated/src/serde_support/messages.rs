//! Messages as structs, and a protocol's `Message` as an enum.

use core::fmt;
use core::marker::PhantomData;

use serde::de::{
    self, DeserializeSeed, EnumAccess, IgnoredAny, MapAccess, SeqAccess, VariantAccess, Visitor,
};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Codec;
use crate::runtime::{Draft, Put};

/// A message's struct.
pub trait Fields: Codec {
    const NAMES: &'static [&'static str];

    fn fill<'de, S: Source<'de>>(&mut self, name: &str, source: S) -> Result<(), S::Error>;
}

/// A protocol's `Message`.
pub trait Variants: Sized {
    const NAMES: &'static [&'static str];

    fn of<'de, S: Source<'de>>(name: &str, source: S) -> Result<Self, S::Error>;
}

/// Where the next value comes from.
pub trait Source<'de> {
    type Error: de::Error;

    fn next<T: Deserialize<'de>>(self) -> Result<T, Self::Error>;
}

struct InMap<A>(A);
struct InSeq<A>(A);
struct InVariant<A>(A);

impl<'de, A: MapAccess<'de>> Source<'de> for InMap<&mut A> {
    type Error = A::Error;

    fn next<T: Deserialize<'de>>(self) -> Result<T, A::Error> {
        self.0.next_value()
    }
}

impl<'de, A: SeqAccess<'de>> Source<'de> for InSeq<&mut A> {
    type Error = A::Error;

    fn next<T: Deserialize<'de>>(self) -> Result<T, A::Error> {
        self.0.next_element()?.ok_or_else(|| de::Error::custom("too few signals"))
    }
}

impl<'de, A: VariantAccess<'de>> Source<'de> for InVariant<A> {
    type Error = A::Error;

    fn next<T: Deserialize<'de>>(self) -> Result<T, A::Error> {
        self.0.newtype_variant()
    }
}

/// Writes a struct. Text formats leave out absent signals.
pub struct FieldWriter<S: Serializer> {
    fields: S::SerializeStruct,
    skips: bool,
}

impl<S: Serializer> FieldWriter<S> {
    pub fn new<M: Fields>(output: S, absent: usize) -> Result<Self, S::Error> {
        let skips = output.is_human_readable();
        let count = M::NAMES.len() - if skips { absent } else { 0 };
        Ok(Self { fields: output.serialize_struct(M::NAME, count)?, skips })
    }

    pub fn field(mut self, name: &'static str, value: &(impl Put + Serialize)) -> Result<Self, S::Error> {
        match self.skips && value.is_absent() {
            true => self.fields.skip_field(name)?,
            false => self.fields.serialize_field(name, value)?,
        }
        Ok(self)
    }

    pub fn end(self) -> Result<S::Ok, S::Error> {
        self.fields.end()
    }
}

pub fn serialize_variant<M: Variants, S: Serializer>(
    output: S,
    name: &'static str,
    message: &impl Serialize,
) -> Result<S::Ok, S::Error> {
    let index = M::NAMES.iter().position(|known| *known == name).unwrap_or(0);
    output.serialize_newtype_variant("Message", index as u32, name, message)
}

/// Finds a name, or an index, in a list.
#[derive(Clone, Copy)]
struct Name(&'static [&'static str]);

impl<'de> DeserializeSeed<'de> for Name {
    type Value = Option<(usize, &'static str)>;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Self::Value, D::Error> {
        input.deserialize_identifier(self)
    }
}

impl Visitor<'_> for Name {
    type Value = Option<(usize, &'static str)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a name")
    }

    fn visit_u64<E>(self, index: u64) -> Result<Self::Value, E> {
        Ok(self.0.iter().copied().enumerate().find(|(at, _)| *at as u64 == index))
    }

    fn visit_str<E>(self, name: &str) -> Result<Self::Value, E> {
        Ok(self.0.iter().copied().enumerate().find(|(_, known)| *known == name))
    }
}

struct StructVisitor<M>(M);

impl<'de, M: Fields> Visitor<'de> for StructVisitor<M> {
    type Value = M;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the signals of `{}`", M::NAME)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut seq: A) -> Result<M, A::Error> {
        M::NAMES.iter().try_for_each(|name| self.0.fill(name, InSeq(&mut seq)))?;
        Ok(self.0)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<M, A::Error> {
        let mut draft = Draft::<M>::EMPTY;
        while let Some(key) = map.next_key_seed(Name(M::NAMES))? {
            match key {
                Some((index, name)) => {
                    self.0.fill(name, InMap(&mut map))?;
                    draft.mark(index);
                }
                // It may be a signal of a later revision.
                None => _ = map.next_value::<IgnoredAny>()?,
            }
        }
        draft.missing().map_or(Ok(self.0), |signal| Err(de::Error::missing_field(signal.name)))
    }
}

/// A signal that is left out is absent if it is optional, and otherwise has its default.
pub fn deserialize_struct<'de, M: Fields, D: Deserializer<'de>>(input: D) -> Result<M, D::Error> {
    let shortest = M::LAYOUT.template.get(..M::LAYOUT.min_length.into()).unwrap_or_default();
    input.deserialize_struct(M::NAME, M::NAMES, StructVisitor(M::read(shortest)))
}

struct MessageVisitor<M>(PhantomData<M>);

impl<'de, M: Variants> Visitor<'de> for MessageVisitor<M> {
    type Value = M;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a message's name, with its signals")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<M, A::Error> {
        match data.variant_seed(Name(M::NAMES))? {
            (Some((_, name)), variant) => M::of(name, InVariant(variant)),
            (None, _) => Err(de::Error::custom("the protocol has no such message")),
        }
    }
}

pub fn deserialize_message<'de, M: Variants, D: Deserializer<'de>>(input: D) -> Result<M, D::Error> {
    input.deserialize_enum("Message", M::NAMES, MessageVisitor(PhantomData))
}
