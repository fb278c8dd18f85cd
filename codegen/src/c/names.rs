//! The identifiers in a header. They are promised for good.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

/// The names of the header's own that one made from a spec could equal, less the prefix.
const OWN: [&str; 12] = [
    "battery_init",
    "battery_t",
    "decoder_init",
    "decoder_t",
    "frames_t",
    "kind_name",
    "kind_t",
    "message_t",
    "transmitter_init",
    "transmitter_t",
    "NO_MESSAGE",
    "SENDERS",
];

/// The keywords of C and C++ up to their editions of 2023, and the lower-case macros that their standard
/// headers or GCC define without parameters.
const RESERVED: &str = "\
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char class co_await co_return co_yield \
    compl complex concept const const_cast consteval constexpr constinit continue decltype default delete do \
    double dynamic_cast else enum errno explicit export extern false float for friend goto i386 if imaginary \
    inline int linux long math_errhandling mips mutable namespace new noexcept noreturn not not_eq nullptr \
    operator or or_eq private protected public register reinterpret_cast requires restrict return short signed \
    sizeof sparc static static_assert static_cast stderr stdin stdout struct sun switch template this \
    thread_local throw true try typedef typeid typename typeof typeof_unqual union unix unsigned using virtual \
    void volatile while xor xor_eq";

/// The macros without parameters, and the extra keywords, of Qt, Windows, newlib and embedded compilers.
const TAKEN_BY_PLATFORMS: &str = "emit far foreach forever interface interrupt near quad signals slots small";

/// The member of a struct or a union. A reserved word takes a trailing underscore, which no name in a spec
/// has. So does a name that ends in `_t`, which could hide a type in C++.
pub fn member(name: &str) -> String {
    let mut words = [RESERVED, TAKEN_BY_PLATFORMS].into_iter().flat_map(str::split_whitespace);
    let is_reserved = name.ends_with("_t") || words.any(|word| word == name);
    if is_reserved { format!("{name}_") } else { name.to_owned() }
}

/// Joins words from a spec into names at file scope. Where `a_b` and `c` meet `a` and `b_c`, the later name is
/// numbered.
pub struct Names {
    pub prefix: String,
    given: RefCell<BTreeMap<String, String>>,
    taken: RefCell<BTreeSet<String>>,
    warnings: RefCell<Vec<String>>,
}

impl Names {
    pub fn new(prefix: String) -> Self {
        let names = Self { prefix, given: <_>::default(), taken: <_>::default(), warnings: <_>::default() };
        for own in OWN {
            names.claim(&[own], own.starts_with(char::is_uppercase));
        }
        names
    }

    /// A type or a function. It is private if it ends in an underscore.
    pub fn item(&self, words: &[&str]) -> String {
        self.claim(words, false)
    }

    /// A macro or an enumerator.
    pub fn constant(&self, words: &[&str]) -> String {
        self.claim(words, true)
    }

    fn claim(&self, words: &[&str], is_upper: bool) -> String {
        let cased = |text: String| if is_upper { text.to_ascii_uppercase() } else { text };
        let mut given = self.given.borrow_mut();
        let name = given.entry(cased(words.join("."))).or_insert_with(|| {
            let wanted = cased(format!("{}_{}", self.prefix, words.join("_")));
            let stem = wanted.trim_end_matches('_');
            let (mut name, mut number) = (wanted.clone(), 1);
            while !self.taken.borrow_mut().insert(name.clone()) {
                number += 1;
                name = format!("{stem}_{number}{}", &wanted[stem.len()..]);
            }
            if number > 1 && stem == wanted {
                let warning =
                    format!("two things would be `{wanted}` in C, so that of `{}` is `{name}`", words[0]);
                self.warnings.borrow_mut().push(warning);
            }
            name
        });
        name.clone()
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.warnings.into_inner()
    }
}
