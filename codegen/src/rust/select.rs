//! Tells apart the messages on one id, by their selectors.

use cellwire_spec::model::{Field, Message};
use proc_macro2::TokenStream;
use quote::quote;

use super::read::bits;
use super::tokens::{decimal, hex};

/// An expression that is `arm` of the message that `payload` selects, or else `otherwise`.
pub fn by_selectors(
    messages: &[&Message],
    arm: impl Fn(&Message) -> TokenStream,
    otherwise: TokenStream,
) -> TokenStream {
    // Messages whose selectors lie in the same places, as a table's do, share one `match`.
    let mut groups: Vec<(Vec<&Field>, Vec<&Message>)> = Vec::new();
    for message in messages {
        let fields: Vec<&Field> = message.selectors.iter().map(|selector| &selector.field).collect();
        match groups.iter_mut().find(|(known, _)| *known == fields) {
            Some((_, group)) => group.push(message),
            None => groups.push((fields, vec![message])),
        }
    }
    groups.iter().rev().fold(otherwise, |otherwise, (fields, group)| {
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
