//! Enums and flag sets.

use cellwire_spec::model::{Enum, FlagSet};
use proc_macro2::TokenStream;
use quote::quote;

use super::docs::{self, Docs};
use super::tokens::{decimal, indent, pascal, print, span, variant};
use crate::lowering::{Int, Types};

pub fn items(types: &Types<'_>) -> impl Iterator<Item = String> {
    let enums = types.enums.values().flat_map(|set| enumeration(set, types.raw_of(&set.name)));
    enums.map(print).chain(types.flag_sets.values().map(|set| flags(set, types.raw_of(&set.name))))
}

fn enumeration(set: &Enum, raw: Int) -> [TokenStream; 2] {
    let (name, docs) = (pascal(&set.name), Docs::summary(&set.name, &set.about).with_history(&set.about));
    let [mut variants, mut from_raw, mut to_raw, mut table]: [Vec<TokenStream>; 4] = Default::default();
    for label in &set.labels {
        let (text, name, values) = (&label.name, variant(&label.name), span(label.first, label.last));
        let (first, last) = (decimal(label.first), decimal(label.last));
        let docs = Docs::summary(text, &label.about);
        if label.first == label.last {
            let docs =
                docs.with([Some(format!("Raw {0} (0x{0:X}).", label.first)).filter(|_| label.first >= 0)]);
            let docs = docs.with_history(&label.about);
            variants.push(quote!(#docs #name));
            from_raw.push(quote!(#values => Self::#name));
            to_raw.push(quote!(Self::#name => #first));
        } else {
            let docs =
                docs.with([Some(format!("It holds a raw value from {} to {}.", label.first, label.last))]);
            let docs = docs.with_history(&label.about);
            variants.push(quote!(#docs #name(#raw)));
            from_raw.push(quote!(#values => Self::#name(raw)));
            to_raw.push(quote!(Self::#name(raw) => raw));
        }
        table.push(quote!((#text, #first, #last)));
    }
    let from_raw = match from_raw.is_empty() {
        true => quote!(Self::Unlisted(raw)),
        false => quote!(match raw { #(#from_raw,)* _ => Self::Unlisted(raw) }),
    };
    let definition = quote! {
        #docs
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum #name {
            #(#variants,)*
            /// A raw value that has no label in this revision.
            Unlisted(#raw),
        }
    };
    let conversions = quote! {
        impl #name {
            /// From the integer on the wire.
            #[inline]
            pub const fn from_raw(raw: #raw) -> Self {
                #from_raw
            }

            /// The integer on the wire.
            #[inline]
            pub const fn raw(self) -> #raw {
                match self { #(#to_raw,)* Self::Unlisted(raw) => raw }
            }
        }

        rt::impl_enum!(#name, #raw #(, #table)*);
    };
    [definition, conversions]
}

fn flags(set: &FlagSet, raw: Int) -> String {
    let docs = Docs::summary(&set.name, &set.about).with([Some("Bits that have no name are kept.".into())]);
    let (name, docs) = (pascal(&set.name), docs.with_history(&set.about));
    let definition = print(quote! {
        #docs
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
        pub struct #name(#raw);
        rt::impl_flags!(#name);
    });
    // The printer cannot lay out a macro's body.
    let flags = set.flags.iter().map(|flag| {
        let facts = [docs::unimplemented(flag.implemented), docs::combine(flag.combine.as_ref())];
        let docs = Docs::summary(&flag.name, &flag.about).with(facts).with_history(&flag.about);
        format!("{}const {} = 1 << {};\n", docs.comment(), flag.name.to_uppercase(), flag.bit)
    });
    let block = format!("impl {name}: {} {{\n{}}}\n", quote!(#raw), indent(&flags.collect::<String>()));
    format!("{definition}\nrt::bitflags! {{\n{}}}\n", indent(&block))
}
