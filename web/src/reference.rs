//! A protocol's reference page, which `cellwire export` writes as Markdown, as HTML.

use cellwire_codegen::export;
use pulldown_cmark::{Event, Options, Parser, Tag, html};
use serde_json::Value;

use crate::definitions::Definitions;
use crate::remarks::Failure;

pub(crate) fn page(reference: &str, definitions: &Definitions) -> Result<Value, Failure> {
    let chosen = definitions.choose(reference)?;
    let markdown = export::markdown(&chosen.spec, chosen.revision).map_err(Failure::new)?.text;
    // The export escapes a spec's text. Should any markup get past that, it still becomes no element or address.
    let events = Parser::new_ext(&markdown, Options::ENABLE_TABLES).map(|event| match event {
        Event::Html(text) | Event::InlineHtml(text) => Event::Text(text),
        Event::Start(mut tag) => {
            if let Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. } = &mut tag
                && !dest_url.starts_with('#')
            {
                *dest_url = "#".into();
            }
            Event::Start(tag)
        }
        event => event,
    });
    let mut page = String::new();
    html::push_html(&mut page, events);
    Ok(page.into())
}
