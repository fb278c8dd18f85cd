//! The struct of each message, and the enum of them all.

use cellwire_spec::model::{Access, Message, Protocol, Role};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::docs::{self, Docs};
use super::layout;
use super::read;
use super::tokens::{decimal, hex, pascal, snake};
use super::types;
use crate::lowering::{Types, asks_for, request_for};

/// The struct that holds a message's signals. A write shares its value's.
fn struct_name(protocol: &Protocol, message: &Message) -> Ident {
    pascal(protocol.entry_of(message).map_or(&message.name, |(_, entry)| &entry.name))
}

pub fn union(protocol: &Protocol) -> [TokenStream; 3] {
    let names: Vec<&str> = protocol.messages.iter().map(|message| message.name.as_str()).collect();
    let variants: Vec<Ident> = names.iter().copied().map(pascal).collect();
    let (mut definitions, mut parts) = (Vec::new(), Vec::new());
    for (message, variant) in protocol.messages.iter().zip(&variants) {
        let name = struct_name(protocol, message);
        let (docs, layout) = match message.role {
            Role::Write { .. } => {
                (Docs::from(format!("A write of [`{name}`].")), quote!(<#name as rt::Written>::WRITE))
            }
            _ => (Docs::summary(&message.name, &message.about), quote!(<#name as cellwire::Codec>::LAYOUT)),
        };
        definitions.push(quote!(#docs #variant(#name)));
        parts.push(quote!(Self::#variant(ref message) => (#layout, message)));
    }
    let docs = Docs::from("Any message of the protocol.".to_owned()).with([docs::origin(protocol)]);
    // With a tag of its own, each message has a constant one, so a program's `match` folds into the decoder's.
    let tag = (!definitions.is_empty()).then(|| quote!(#[repr(u16)]));
    let longest = decimal(protocol.messages.iter().map(|message| message.length).max().unwrap_or(0));
    [
        quote! {
            /// A decoded [`Message`], and where it came from.
            pub type Received = cellwire::Received<Message>;
        },
        quote! {
            #docs
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            #[non_exhaustive]
            #tag
            pub enum Message {
                #(#definitions,)*
            }
        },
        quote! {
            impl cellwire::Encode for Message {
                type Buffer = [u8; #longest];

                #[inline]
                fn parts(&self) -> (&'static rt::Layout, &dyn rt::Signals) {
                    match *self { #(#parts,)* }
                }
            }

            rt::impl_message!(Message #(, #variants = #names)*);
        },
    ]
}

pub fn items(types: &Types<'_>, message: &Message) -> [TokenStream; 3] {
    let protocol = types.protocol;
    let (name, docs) = (pascal(&message.name), docs::message(protocol, message));
    let fields: Vec<Ident> = message.signals.iter().map(|signal| snake(&signal.name)).collect();
    let names = message.signals.iter().map(|signal| &signal.name);
    let field_docs = message.signals.iter().map(|signal| docs::signal(message, signal));
    let field_types = message.signals.iter().map(|signal| types::of_signal(message, signal, &quote!()));
    let values = message.signals.iter().map(|signal| read::signal(types, message, signal));
    let payload = if fields.is_empty() { quote!(_) } else { quote!(payload) };
    let write_length = protocol.write_of(message).map_or(0, |write| write.length);
    let longest = decimal(message.length.max(write_length).max(message.signals.len().div_ceil(8)));
    let layout = layout::of_message(protocol, message);
    [
        quote! {
            #docs
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            #[non_exhaustive]
            pub struct #name {
                #(#field_docs pub #fields: #field_types,)*
            }
        },
        quote! {
            impl cellwire::Codec for #name {
                type Bytes = [u8; #longest];
                const LAYOUT: &'static rt::Layout = #layout;

                #[inline]
                fn read(#payload: &[u8]) -> Self {
                    Self { #(#fields: #values,)* }
                }
            }

            rt::impl_signals!(#name #(, #fields = #names)*);
        },
        table_traits(protocol, message),
    ]
}

/// What lets an entry be asked for and written.
fn table_traits(protocol: &Protocol, message: &Message) -> TokenStream {
    let name = pascal(&message.name);
    if let Some((_, index)) = asks_for(message) {
        let index = decimal(index);
        return quote!(impl rt::Request for #name { const KEY_SIGNAL: usize = #index; });
    }
    let (Role::Value { .. }, Some((_, entry))) = (&message.role, protocol.entry_of(message)) else {
        return TokenStream::new();
    };
    let (request, key) =
        (request_for(protocol, message).map(|request| pascal(&request.name)).into_iter(), hex(entry.key));
    let write = layout::of_write(protocol, message).into_iter();
    let writable = (entry.access != Access::Read).then(|| quote!(impl cellwire::Writable for #name {}));
    quote! {
        #(impl cellwire::Readable for #name {
            type Request = #request;
            const KEY: u32 = #key;
        })*
        #(impl rt::Written for #name {
            const WRITE: &'static rt::Layout = #write;
        })*
        #writable
    }
}
