//! The builder of each message.

use cellwire_spec::model::{Message, Protocol};
use proc_macro2::TokenStream;
use quote::quote;

use super::docs::{self, Docs};
use super::tokens::{decimal, pascal, setter, snake};
use super::types;
use crate::lowering::Types;

pub fn module(types: &Types<'_>) -> TokenStream {
    let builders = types.structs().map(|message| builder(types.protocol, message));
    quote! {
        /// What each message's `builder()` returns.
        pub mod builders {
            #(#builders)*
        }
    }
}

fn builder(protocol: &Protocol, message: &Message) -> TokenStream {
    let name = pascal(&message.name);
    let docs = Docs::from(format!("Builds a [`{name}`](struct@super::{name})."));
    let build_docs =
        Docs::from("The message, or the first signal that is missing or does not fit.".to_owned())
            .with([docs::report_or_write(protocol, message)]);
    let setters = message.signals.iter().enumerate().map(|(index, signal)| {
        let (docs, value) =
            (docs::setter(message, signal), types::of_signal(message, signal, &quote!(super::)));
        let (method, field, index) = (setter(&signal.name), snake(&signal.name), decimal(index));
        quote! {
            #docs
            pub fn #method(mut self, value: impl cellwire::IntoSignal<#value>) -> Self {
                self.draft.set(#index, &mut self.message.#field, value);
                self
            }
        }
    });
    quote! {
        #docs
        #[derive(Clone, Copy, Debug)]
        #[must_use]
        pub struct #name {
            message: super::#name,
            draft: super::rt::Draft<super::#name>,
        }

        impl super::#name {
            /// Starts a message, with each signal at its default.
            #[inline]
            pub fn builder() -> #name {
                #name { message: super::rt::blank(), draft: super::rt::Draft::EMPTY }
            }
        }

        impl #name {
            #(#setters)*

            #build_docs
            #[inline]
            pub fn build(self) -> Result<super::#name, cellwire::EncodeError> {
                self.draft.finish(self.message)
            }
        }
    }
}
