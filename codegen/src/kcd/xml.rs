//! A tree of XML elements, which lets the writer leave out the empty ones.

use std::fmt::{Display, Write};

use quick_xml::escape::{escape, partial_escape};

pub(super) struct Element {
    tag: &'static str,
    attributes: Vec<(&'static str, String)>,
    text: String,
    children: Vec<Element>,
}

impl Element {
    pub fn new(tag: &'static str) -> Self {
        Self { tag, attributes: Vec::new(), text: String::new(), children: Vec::new() }
    }

    pub fn attribute(mut self, name: &'static str, value: impl Display) -> Self {
        self.attributes.push((name, value.to_string()));
        self
    }

    pub fn optional(self, name: &'static str, value: Option<impl Display>) -> Self {
        value.into_iter().fold(self, |element, value| element.attribute(name, value))
    }

    pub fn text(self, text: String) -> Self {
        Self { text, ..self }
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn unless_empty(self) -> Option<Self> {
        (!self.text.is_empty() || !self.children.is_empty()).then_some(self)
    }

    pub fn document(&self) -> String {
        let mut out = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        // Writing to a string cannot fail.
        let _ = self.write(&mut out, 0);
        out
    }

    fn write(&self, out: &mut String, indent: usize) -> std::fmt::Result {
        let tag = self.tag;
        write!(out, "{:indent$}<{tag}", "")?;
        self.attributes.iter().try_for_each(|(name, value)| write!(out, " {name}=\"{}\"", escape(value)))?;
        if !self.children.is_empty() {
            writeln!(out, ">")?;
            self.children.iter().try_for_each(|child| child.write(out, indent + 2))?;
            writeln!(out, "{:indent$}</{tag}>", "")
        } else if !self.text.is_empty() {
            writeln!(out, ">{}</{tag}>", partial_escape(&self.text))
        } else {
            writeln!(out, "/>")
        }
    }
}
