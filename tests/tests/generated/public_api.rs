//! The public API changes only on purpose, and each type in it can grow.

use std::collections::BTreeSet;
use std::fs;

use cellwire_codegen::rust;
use quote::ToTokens;
use syn::{Attribute, Fields, ImplItem, Item, TraitItem, Visibility};

use crate::common::root;
use crate::harness::CODECS;

/// Users construct these, or match them whole.
const COMPLETE: [&str; 3] = ["Clamped", "NoLabel", "NotAvailable"];

fn text(tokens: impl ToTokens) -> String {
    let mut text = tokens.to_token_stream().to_string().replace(" :: ", "::");
    for mark in [",", ":", "<", ">", "(", ")", ";"] {
        text = text.replace(&format!(" {mark}"), mark);
    }
    text.replace("< ", "<").replace("& ", "&").replace(",)", ")")
}

fn has(attributes: &[Attribute], wanted: &str) -> bool {
    attributes.iter().any(|attribute| text(&attribute.meta) == wanted)
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

fn items(file: &str) -> Vec<Item> {
    let path = root().join("generated/src").join(file);
    let source =
        fs::read_to_string(path.with_extension("rs")).or_else(|_| fs::read_to_string(path.join("mod.rs")));
    syn::parse_file(&source.unwrap()).unwrap().items
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()).map(String::from)
}

/// The written items that the documentation shows, each with its name.
fn exported() -> Vec<(String, Item)> {
    let mut exported = Vec::new();
    for item in items("lib") {
        let (module, names): (String, Option<BTreeSet<String>>) = match item {
            Item::Use(item) => {
                (words(&text(&item.tree)).next().unwrap(), Some(words(&text(&item.tree)).collect()))
            }
            Item::Mod(item) if is_public(&item.vis) && !has(&item.attrs, "doc(hidden)") => {
                (text(item.ident), None)
            }
            _ => continue,
        };
        for item in if module == "embedded_can" { Vec::new() } else { items(&module) } {
            let name = match &item {
                Item::Struct(item) => text(&item.ident),
                Item::Enum(item) => text(&item.ident),
                Item::Trait(item) => text(&item.ident),
                Item::Fn(item) if is_public(&item.vis) => text(&item.sig.ident),
                Item::Const(item) if is_public(&item.vis) => text(&item.ident),
                Item::Impl(item) => words(&text(&item.self_ty)).next().unwrap(),
                Item::Macro(item) if item.ident.is_none() => text(&item.mac.path),
                _ => continue,
            };
            if names.as_ref().is_none_or(|names| names.contains(&name)) {
                exported.push((name, item));
            }
        }
    }
    exported
}

fn members(item: &Item) -> Vec<String> {
    let shown = |attributes: &[Attribute]| !has(attributes, "doc(hidden)");
    let fields = |fields: &Fields, all: bool| -> Vec<String> {
        let public = fields.iter().filter(|field| all || is_public(&field.vis));
        public
            .map(|field| format!("{}: {}", field.ident.as_ref().map_or("_".into(), text), text(&field.ty)))
            .collect()
    };
    match item {
        Item::Struct(item) => {
            [vec![format!("struct{}", text(&item.generics))], fields(&item.fields, false)].concat()
        }
        Item::Enum(item) => (item.variants.iter())
            .map(|variant| [vec![text(&variant.ident)], fields(&variant.fields, true)].concat().join(" "))
            .collect(),
        Item::Trait(item) => (item.items.iter())
            .filter_map(|member| match member {
                TraitItem::Fn(member) if shown(&member.attrs) => Some(text(&member.sig)),
                TraitItem::Type(member) if shown(&member.attrs) => Some(format!("type {}", member.ident)),
                TraitItem::Const(member) if shown(&member.attrs) => {
                    Some(format!("const {}: {}", member.ident, text(&member.ty)))
                }
                _ => None,
            })
            .chain(["trait".into()])
            .collect(),
        Item::Impl(syn::ItemImpl { trait_: Some((path, _)), .. }) => vec![format!("impl {}", text(path))],
        Item::Impl(item) => (item.items.iter())
            .filter_map(|member| match member {
                ImplItem::Fn(member) if is_public(&member.vis) => Some(text(&member.sig)),
                _ => None,
            })
            .collect(),
        Item::Fn(item) => vec![text(&item.sig)],
        Item::Const(item) => vec![text(&item.ty)],
        // The table of units.
        other => words(&text(other))
            .filter(|word| word.len() > 3 && word.starts_with(char::is_uppercase))
            .collect(),
    }
}

#[test]
fn the_written_api_is_the_one_on_record() {
    let line = |(name, item): &(String, Item)| {
        members(item).into_iter().map(|member| format!("{name}: {member}\n")).collect::<Vec<_>>()
    };
    let api: String = exported().iter().flat_map(line).collect::<BTreeSet<_>>().into_iter().collect();
    let (recorded, actual) =
        ("tests/tests/generated/public_api.txt", concat!(env!("CARGO_TARGET_TMPDIR"), "/public_api.txt"));
    fs::write(actual, &api).unwrap();
    let is_same =
        fs::read_to_string(root().join(recorded)).is_ok_and(|recorded| recorded.lines().eq(api.lines()));
    assert!(is_same, "the public API has changed. If that is meant: cp {actual} {recorded}");
}

/// The public types to which nothing could be added without breaking a user's code.
fn closed_types(item: &Item) -> Vec<String> {
    let (name, is_closed) = match item {
        Item::Enum(item) if is_public(&item.vis) => (&item.ident, !has(&item.attrs, "non_exhaustive")),
        Item::Struct(item) if is_public(&item.vis) => (
            &item.ident,
            !has(&item.attrs, "non_exhaustive") && item.fields.iter().all(|field| is_public(&field.vis)),
        ),
        // A unit has no values.
        Item::Mod(module) if module.ident != "units" => {
            return module.content.iter().flat_map(|(_, items)| items).flat_map(closed_types).collect();
        }
        _ => return Vec::new(),
    };
    is_closed.then(|| name.to_string()).into_iter().collect()
}

#[test]
fn every_public_type_can_grow() {
    let written: BTreeSet<String> = exported().iter().flat_map(|(_, item)| closed_types(item)).collect();
    assert_eq!(Vec::from_iter(written), COMPLETE);
    for codec in CODECS.iter() {
        let generated = syn::parse_file(&rust::source(&codec.protocol)).unwrap().items;
        assert_eq!(
            generated.iter().flat_map(closed_types).collect::<Vec<_>>(),
            [""; 0],
            "{}",
            codec.reference
        );
    }
}
