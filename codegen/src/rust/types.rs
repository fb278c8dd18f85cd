//! The Rust type of each signal.

use cellwire_spec::model::{Float, Kind, Message, Number, Signal, VersionStyle};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use super::tokens::{decimal, pascal};
use super::units;
use crate::lowering::{Int, is_count, is_reading};

impl ToTokens for Int {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        format_ident!("{}{}", if self.signed { 'i' } else { 'u' }, self.bits).to_tokens(tokens);
    }
}

/// The type of a signal's field. `scope` is the path to the protocol's types.
pub fn of_signal(message: &Message, signal: &Signal, scope: &TokenStream) -> TokenStream {
    let named = |name: &str| {
        let name = pascal(name);
        quote!(#scope #name)
    };
    let bytes = decimal(signal.field.width() / 8);
    let value = match &signal.kind {
        Kind::Number(number) => of_number(number, Int::holding(signal.field.limits()), scope),
        Kind::Float(float) => {
            let arguments = scaled(&float.scaling, float_type(float), scope);
            quote!(cellwire::Float<#arguments>)
        }
        Kind::Enum(labels) => named(&labels.name),
        Kind::Flags(set) => named(&set.name),
        Kind::Text(_) => quote!(cellwire::Text<#bytes>),
        Kind::Version(VersionStyle::Hex) => quote!(cellwire::Version<#bytes, true>),
        Kind::Version(_) => quote!(cellwire::Version<#bytes>),
        _ => quote!(bool),
    };
    let labels = signal.number().and_then(|number| number.labels.as_ref()).map(|set| named(&set.name));
    let labels = labels.iter();
    if is_reading(message, signal) { quote!(cellwire::Reading<#value #(, #labels)*>) } else { value }
}

fn of_number(number: &Number, raw: Int, scope: &TokenStream) -> TokenStream {
    if is_count(number) {
        return quote!(#raw);
    }
    let arguments = scaled(number, raw, scope);
    quote!(cellwire::Quantity<#arguments>)
}

pub fn float_type(float: &Float) -> TokenStream {
    if float.width == 32 { quote!(f32) } else { quote!(f64) }
}

/// The generic arguments of a `Quantity` or a `Float`.
fn scaled(number: &Number, raw: impl ToTokens, scope: &TokenStream) -> TokenStream {
    let unit = units::path(&number.unit, scope);
    let scale = match number.coefficients() {
        (1, 0, 1) => vec![],
        (factor, 0, 1) => vec![factor],
        (factor, 0, divisor) => vec![factor, divisor],
        (factor, addend, divisor) => vec![factor, divisor, addend],
    };
    let scale = scale.into_iter().map(decimal);
    quote!(#unit, #raw #(, #scale)*)
}
