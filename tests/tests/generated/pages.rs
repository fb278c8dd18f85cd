//! No Rust in the manual goes uncompiled.

use std::fs;

use crate::common::root;

#[test]
fn each_page_with_rust_is_a_doctest() {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let pages = docs.map(|name| format!("docs/{}", name.display())).chain(["README.md".to_owned()]);
    let has_rust =
        |page: &String| fs::read_to_string(root().join(page)).is_ok_and(|text| text.contains("```rust"));
    let pages: Vec<String> = pages.filter(has_rust).collect();
    assert!(!pages.is_empty());
    for page in pages {
        let line = format!("#[doc = include_str!(\"../../{page}\")]");
        assert!(
            include_str!("../../src/lib.rs").contains(&line),
            "add `{line}` to `mod pages` in tests/src/lib.rs"
        );
    }
}
