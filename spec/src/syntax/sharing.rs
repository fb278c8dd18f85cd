//! Applies `like`, `only` and `in` to an item before its own keys are read.

use std::borrow::Cow;
use std::collections::HashMap;

use super::tree::{Node, Pair, Value};
use crate::faults::{ANY_KEY, Faults};
use crate::names::nearest_or;
use crate::source::Span;

pub(super) const KEYS: [&str; 3] = ["like", "only", "in"];
const MAX_TEMPLATE_DEPTH: usize = 16;

pub(super) struct Sharing<'a> {
    faults: &'a Faults,
    templates: HashMap<&'a str, &'a Pair>,
    variants: Vec<&'a str>,
    variant: Option<&'a str>,
}

impl<'a> Sharing<'a> {
    /// Gathers the templates and variants of all files. The main file comes last.
    pub fn new(files: &'a [Node], faults: &'a Faults) -> Self {
        let mut sharing = Self { faults, templates: HashMap::new(), variants: Vec::new(), variant: None };
        for file in files {
            let variants = file.get("variants").and_then(Node::texts).unwrap_or_default();
            sharing.variants.extend(variants.iter().map(|(name, _)| *name));
            for template in file.get("template").map_or(&[][..], Node::pairs) {
                if let Some(first) = sharing.templates.insert(&template.key, template) {
                    let text = format!("the template `{}` is defined twice: rename one", template.key);
                    faults.conflict(template.key_span, text, first.key_span, "first defined here");
                }
            }
        }
        let chosen = files.last().and_then(|main| main.get("variant"));
        match (chosen, files.iter().find_map(|file| file.get("variants"))) {
            (Some(chosen), _) => {
                sharing.variant = chosen.text().filter(|name| sharing.knows(name, chosen.span))
            }
            (None, Some(list)) => {
                faults.add(list.span, "the main file must choose one with `variant = \"...\"`")
            }
            (None, None) => {}
        }
        sharing
    }

    fn knows(&self, variant: &str, span: Span) -> bool {
        let known = self.variants.contains(&variant);
        if !known {
            let hint = nearest_or(variant, self.variants.iter().copied(), "add it there");
            self.faults.add(span, format!("`{variant}` is not listed in `variants`{hint}"));
        }
        known
    }

    /// Whether the chosen variant has this item.
    pub fn includes(&self, item: &Node) -> bool {
        let Some(only) = item.get("only") else { return true };
        let Some(names) = only.texts() else {
            self.faults.add(only.span, "`only` takes a list of variants, such as [\"hub\"]");
            return true;
        };
        let known: Vec<_> = names.into_iter().filter(|(name, span)| self.knows(name, *span)).collect();
        known.iter().any(|(name, _)| Some(*name) == self.variant)
    }

    /// The item's keys, with those of its template below them and those of the variant above.
    pub fn expand<'n>(&self, item: &'n Node) -> Vec<Cow<'n, Pair>>
    where
        'a: 'n,
    {
        self.expand_at(item, item.span, 0)
    }

    fn expand_at<'n>(&self, item: &'n Node, user: Span, depth: usize) -> Vec<Cow<'n, Pair>>
    where
        'a: 'n,
    {
        let variant = item.get("in").and_then(|differences| self.difference(differences));
        let like = variant.and_then(|variant| variant.get("like")).or(item.get("like"));
        let template = like.and_then(|like| self.template(like, depth));
        if like.is_some() && template.is_none() {
            self.faults.drop_key(user, ANY_KEY);
        }
        let mut pairs = template.map_or_else(Vec::new, |template| self.expand_at(template, user, depth + 1));
        for layer in [Some(item), variant].into_iter().flatten() {
            let below = pairs.len();
            for pair in layer.pairs().iter().filter(|pair| !KEYS.contains(&pair.key.as_str())) {
                match pairs[..below].iter_mut().find(|lower| lower.key == pair.key) {
                    Some(lower) => *lower = overlay(lower, pair),
                    None => pairs.push(Cow::Borrowed(pair)),
                }
            }
        }
        pairs
    }

    fn difference<'n>(&self, differences: &'n Node) -> Option<&'n Node> {
        let is_table = |node: &Node| matches!(node.value, Value::Table(_));
        if !is_table(differences) || !differences.pairs().iter().all(|pair| is_table(&pair.node)) {
            return self
                .faults
                .fail(differences.span, "write a variant's keys as `in.NAME = { key = value }`");
        }
        let known: Vec<_> =
            differences.pairs().iter().filter(|pair| self.knows(&pair.key, pair.key_span)).collect();
        let chosen = known.into_iter().find(|pair| Some(pair.key.as_str()) == self.variant)?;
        if let Some(nested) = chosen.node.get("only").or(chosen.node.get("in")) {
            self.faults.add(nested.span, "put `only` and `in` on the item itself");
        }
        Some(&chosen.node)
    }

    fn template(&self, like: &Node, depth: usize) -> Option<&'a Node> {
        let Some(name) = like.text() else {
            return self.faults.fail(like.span, "`like` takes the name of a template, in quotes");
        };
        if depth >= MAX_TEMPLATE_DEPTH {
            let text = format!(
                "these templates form a circle, or a chain of over {MAX_TEMPLATE_DEPTH}: remove a `like`"
            );
            return self.faults.fail(like.span, text);
        }
        let Some(template) = self.templates.get(name) else {
            let mut known: Vec<&str> = self.templates.keys().copied().collect();
            known.sort_unstable();
            let hint = nearest_or(name, known, &format!("define it under [template.{name}]"));
            return self.faults.fail(like.span, format!("there is no template `{name}`{hint}"));
        };
        if let Some(only) = template.node.get("only") {
            self.faults.add(only.span, "put `only` on the items, not on their template");
        }
        Some(&template.node)
    }
}

fn overlay<'n>(lower: &Pair, upper: &'n Pair) -> Cow<'n, Pair> {
    match (&lower.node.value, &upper.node.value) {
        (Value::List(first), Value::List(more)) if upper.key == "errata" => {
            let node = Node { span: upper.node.span, value: Value::List([&first[..], more].concat()) };
            Cow::Owned(Pair { key: upper.key.clone(), key_span: upper.key_span, node })
        }
        _ => Cow::Borrowed(upper),
    }
}
