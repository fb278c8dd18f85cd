//! Tells apart the messages on one id, by their selectors.

use cellwire_spec::model::Message;
use proc_macro2::TokenStream;
use quote::quote;

use super::read::bits;
use super::tokens::{decimal, hex};
use crate::lowering;

/// An expression that is `arm` of the message that `payload` selects, or else `otherwise`.
pub fn by_selectors(
    messages: &[&Message],
    arm: impl Fn(&Message) -> TokenStream,
    otherwise: TokenStream,
) -> TokenStream {
    lowering::by_selectors(messages).iter().rev().fold(otherwise, |otherwise, (fields, group)| {
        let Some(end) = fields.iter().map(|field| field.end()).max().map(decimal) else {
            return arm(group[0]);
        };
        let keys = fields.iter().map(|field| bits(field));
        let arms = group.iter().map(|message| {
            let values =
                message.selectors.iter().map(|selector| hex(selector.field.bits_from_raw(selector.value)));
            let arm = arm(message);
            quote!((#end.., #(#values),*) => #arm)
        });
        quote!(match (payload.len(), #(#keys),*) { #(#arms,)* _ => #otherwise })
    })
}
