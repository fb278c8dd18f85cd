//! Values with their place in the file. A faulty one has been reported, and reads as absent.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::Exact;
use crate::source::Span;

/// A value and its place.
#[derive(Clone, Debug)]
pub(crate) struct At<T> {
    pub span: Span,
    pub value: T,
}

impl<T> Deref for At<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

/// A key that may be absent.
#[derive(Clone, Debug)]
pub(crate) struct Key<T>(Option<At<T>>);

impl<T> Key<T> {
    pub fn get(&self) -> Option<&At<T>> {
        self.0.as_ref()
    }

    pub fn value(&self) -> Option<&T> {
        self.get().map(|at| &at.value)
    }

    pub fn span(&self) -> Option<Span> {
        self.get().map(|at| at.span)
    }

    pub fn cloned(&self) -> Option<T>
    where
        T: Clone,
    {
        self.value().cloned()
    }

    pub fn or_default(&self) -> T
    where
        T: Clone + Default,
    {
        self.cloned().unwrap_or_default()
    }
}

impl<T> Default for Key<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Key<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Placed<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Placed<T> {
            type Value = Key<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a value")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<Key<T>, A::Error> {
                let [file, start, end] = parts.next_element()?.unwrap_or_default();
                Ok(Key(parts.next_element()?.map(|value| At { span: Span { file, start, end }, value })))
            }
        }
        input.deserialize_newtype_struct("Key", Placed(PhantomData))
    }
}

/// The sound items of a list, which may be absent.
#[derive(Clone, Debug)]
pub(crate) struct List<T>(pub Vec<At<T>>);

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Deref for List<T> {
    type Target = [At<T>];

    fn deref(&self) -> &[At<T>] {
        &self.0
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let items = Key::<Vec<Key<T>>>::deserialize(input)?.0.map(|at| at.value).unwrap_or_default();
        Ok(Self(items.into_iter().filter_map(|item| item.0).collect()))
    }
}

/// The sound items of a table whose keys are names, in the file's order.
#[derive(Clone, Debug)]
pub(crate) struct Named<T>(pub Vec<(String, At<T>)>);

impl<T> Default for Named<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Named<T> {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Items<T>(Vec<(String, At<T>)>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Items<T> {
            type Value = Self;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a table of names, such as [enum.state] or { voltage = 52.6 }")
            }

            fn visit_map<A: MapAccess<'de>>(mut self, mut items: A) -> Result<Self, A::Error> {
                while let Some((name, item)) = items.next_entry::<String, Key<T>>()? {
                    self.0.extend(item.0.map(|item| (name, item)));
                }
                Ok(self)
            }
        }

        impl<'de, T: Deserialize<'de>> Deserialize<'de> for Items<T> {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                input.deserialize_map(Self(Vec::new()))
            }
        }
        Ok(Self(Key::<Items<T>>::deserialize(input)?.0.map(|at| at.value.0).unwrap_or_default()))
    }
}

/// A value whose meaning depends on the signal that it is for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    Bool(bool),
    Number(Exact),
    Text(String),
    List(Vec<Literal>),
}

/// As [`Signal::parse`](crate::model::Signal::parse) reads it.
impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::Number(value) => value.fmt(f),
            Self::Text(text) => f.write_str(text),
            Self::List(items) => {
                f.write_str(&items.iter().map(Self::to_string).collect::<Vec<_>>().join(","))
            }
        }
    }
}

impl<'de> Deserialize<'de> for Literal {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Any;

        impl<'de> Visitor<'de> for Any {
            type Value = Literal;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number, true, false, a text or a list")
            }

            fn visit_bool<E>(self, value: bool) -> Result<Literal, E> {
                Ok(Literal::Bool(value))
            }

            fn visit_i64<E>(self, value: i64) -> Result<Literal, E> {
                Ok(Literal::Number(i128::from(value).into()))
            }

            fn visit_i128<E>(self, value: i128) -> Result<Literal, E> {
                Ok(Literal::Number(value.into()))
            }

            fn visit_bytes<E: de::Error>(self, digits: &[u8]) -> Result<Literal, E> {
                String::from_utf8_lossy(digits).parse().map(Literal::Number).map_err(E::custom)
            }

            fn visit_str<E>(self, text: &str) -> Result<Literal, E> {
                Ok(Literal::Text(text.to_owned()))
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Literal, A::Error> {
                let items = std::iter::from_fn(|| items.next_element().transpose());
                items.collect::<Result<_, _>>().map(Literal::List)
            }
        }
        input.deserialize_bytes(Any)
    }
}
