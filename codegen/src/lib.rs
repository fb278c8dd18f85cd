//! Turns cellwire specs into Rust codecs, DBC, KCD and Markdown.
