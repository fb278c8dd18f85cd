//! Enums and flag sets. Their values are macros, because an `enum` may have only 16 bits.

use cellwire_spec::model::{Enum, FlagSet};

use super::Header;
use super::about::UNIMPLEMENTED;
use super::code::{Code, emit};
use super::ints::{Set, literal};
use crate::lowering::Int;

impl Header<'_> {
    pub(super) fn labels(&self, code: &mut Code) {
        self.types.enums.values().for_each(|set| self.enumeration(code, set));
        self.types.flag_sets.values().for_each(|set| self.flags(code, set));
    }

    fn enumeration(&self, code: &mut Code, set: &Enum) {
        code.heading(&format!("The values of {}", set.name));
        code.comment(&self.about(&set.about, []));
        let int = match self.types.raw_of(&set.name) {
            // No type holds all of both a signed signal and one of 64 unsigned bits.
            Int { bits: 128, .. } => Int { signed: set.labels.iter().any(|label| label.first < 0), bits: 64 },
            int => int,
        };
        let mut body = Code::body();
        for label in &set.labels {
            let define = |code: &mut Code, name: String, raw: i128| match raw {
                ..0 => emit!(code, "#define {name} ({})", literal(raw)),
                0..0x100 => emit!(code, "#define {name} {raw}"),
                0x100..0x8000_0000 => emit!(code, "#define {name} {raw} /* 0x{raw:X} */"),
                _ => emit!(code, "#define {name} {}", literal(raw)),
            };
            let span = format!("It stands for every value from {} to {}.", label.first, label.last);
            code.comment(&self.about(&label.about, [(label.first != label.last).then_some(span)]));
            define(code, self.names.constant(&[&set.name, &label.name]), label.first);
            if label.first != label.last {
                define(code, self.names.constant(&[&set.name, &label.name, "last"]), label.last);
            }
            let test = Set::of([(label.first, label.last)]).test("value", int.limits());
            body.when(&test, &format!("return \"{}\";", label.name));
        }
        body.lines("return NULL;");
        let name = self.names.item(&[&set.name, "name"]);
        code.function(
            "The name of a value, or NULL if it has none.",
            &format!("const char *{name}({} value)", int.c()),
        );
        code.end_with(&body, &["value"]);
    }

    fn flags(&self, code: &mut Code, set: &FlagSet) {
        code.heading(&format!("The flags of {}", set.name));
        code.comment(&self.about(&set.about, []));
        let bits = self.types.raw_of(&set.name).bits;
        for flag in &set.flags {
            code.comment(&self.about(&flag.about, [(!flag.implemented).then(|| UNIMPLEMENTED.into())]));
            let mask = format!("0x{:01$X}", 1u64 << flag.bit, bits as usize / 4);
            // With a narrower type than the signal's, `~FLAG` would clear the upper flags too.
            let mask = if bits > 16 { format!("UINT{bits}_C({mask})") } else { mask };
            emit!(code, "#define {} {mask}", self.names.constant(&[&set.name, &flag.name]));
        }
        let name = self.names.item(&[&set.name, "name"]);
        code.function(
            "The name of the flag at a bit, counted from 0, or NULL if it has none.",
            &format!("const char *{name}(unsigned bit)"),
        );
        code.lines("switch (bit) {");
        set.flags.iter().for_each(|flag| emit!(code, "case {}: return \"{}\";", flag.bit, flag.name));
        code.lines("default: return NULL;\n}\n}");
    }
}
