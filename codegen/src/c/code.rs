//! C text: indentation, long lines, and comments that nothing can break out of.

use crate::wording;

const WIDTH: usize = 120;
const INDENT: &str = "    ";
/// Where a long line may break, the best places first.
const BREAKS: [&[&str]; 4] =
    [&[" || ", " && ", " : ", ") return "], &[") + ", " ? "], &[", ", " | "], &[" = ", "("]];

/// Adds formatted lines to a [`Code`].
macro_rules! emit {
    ($code:expr, $($format:tt)*) => { $code.lines(&format!($($format)*)) };
}
pub(super) use emit;

/// Lines of C, which it indents by their braces.
#[derive(Default)]
pub struct Code {
    text: String,
    depth: usize,
    /// The depth of each `case` whose braces are open.
    cases: Vec<usize>,
}

impl Code {
    /// Adds lines that hold no text of a spec's but names. Their own indentation is dropped.
    pub fn lines(&mut self, lines: &str) {
        for line in lines.split('\n').map(str::trim) {
            // The braces of a `case` stand at its label's depth, so they add none.
            let ends_case =
                line.starts_with('}') && self.cases.pop_if(|depth| *depth == self.depth).is_some();
            self.depth -= usize::from(line.starts_with('}') && !ends_case);
            let is_label = line.starts_with("case ") || line.starts_with("default:");
            match line.chars().next() {
                None => self.gap(),
                Some('#') => self.text.extend([line, "\n"]),
                Some(_) => self.wrapped(self.depth - usize::from(is_label || ends_case), line),
            }
            match (line.ends_with('{'), is_label) {
                (true, true) => self.cases.push(self.depth),
                (opens, _) => self.depth += usize::from(opens),
            }
        }
    }

    /// Breaks a long line after a comma or an operator.
    fn wrapped(&mut self, depth: usize, mut line: &str) {
        let mut indent = INDENT.repeat(depth);
        if indent.len() + line.len() > WIDTH
            && line.starts_with("case ")
            && let Some((label, statement)) = line.split_once(": ")
            && !line.ends_with('{')
        {
            self.text.extend([&indent, label, ":\n"]);
            return self.wrapped(depth + 1, statement);
        }
        while indent.len() + line.len() > WIDTH && !line.contains("/*") {
            let fitting = &line[..WIDTH.saturating_sub(indent.len())];
            let last =
                |breaks: &[&str]| breaks.iter().filter_map(|at| Some(fitting.rfind(at)? + at.len())).max();
            let Some(end) = BREAKS.into_iter().find_map(last) else { break };
            let end = if fitting[..end].ends_with(") return ") { end - "return ".len() } else { end };
            self.text.extend([&indent, line[..end].trim_end(), "\n"]);
            (indent, line) = (INDENT.repeat(depth + 1), &line[end..]);
        }
        self.text.extend([&indent, line, "\n"]);
    }

    /// One empty line, unless a block has just begun.
    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") && !self.text.ends_with("{\n") {
            self.text.push('\n');
        }
    }

    /// `if (condition) statement`, or as little of that as a constant condition leaves.
    pub fn when(&mut self, condition: &str, statement: &str) {
        match condition {
            "false" => {}
            "true" => self.lines(statement),
            _ => emit!(self, "if ({condition}) {statement}"),
        }
    }

    /// A `switch` on a `uint32_t`. `arm` writes the statements of each of the `cases`,
    /// which are in rising order.
    ///
    /// avr-gcc 5 indexes a jump table by the low 16 bits alone, and so takes PGN 0x0FF44 for 0x1FF44. Cases that lie
    /// close enough for a table therefore get a test of their range first.
    pub fn wide_switch(&mut self, value: &str, cases: &[u64], mut arm: impl FnMut(&mut Self, usize)) {
        let dense = match cases {
            [first, _, _, .., last] if last - first < 16 * cases.len() as u64 => Some((*first, *last)),
            _ => None,
        };
        if let Some((first, last)) = dense {
            emit!(self, "if ({value} - UINT32_C(0x{first:03X}) <= {}) {{", last - first);
        }
        emit!(self, "switch ({value}) {{");
        (0..cases.len()).for_each(|at| arm(self, at));
        self.lines(if dense.is_some() { "default: break;\n}\n}" } else { "default: break;\n}" });
    }

    /// A comment of these paragraphs, which may hold any text.
    pub fn comment(&mut self, paragraphs: &[impl AsRef<str>]) {
        let indent = INDENT.repeat(self.depth);
        let mut lines: Vec<String> = Vec::new();
        for paragraph in paragraphs.iter().map(|text| harmless(text.as_ref())).filter(|text| !text.is_empty())
        {
            lines.extend((!lines.is_empty()).then(String::new));
            lines.push(String::new());
            for word in paragraph.split(' ') {
                match lines.last_mut() {
                    Some(line) if line.is_empty() || indent.len() + line.len() + word.len() + 6 <= WIDTH => {
                        line.extend([" ", word]);
                    }
                    _ => lines.push(format!(" {word}")),
                }
            }
        }
        match &lines[..] {
            [] => {}
            [line] => self.text += &format!("{indent}/*{line} */\n"),
            _ => {
                let body: String = lines.iter().flat_map(|line| [&indent, " *", line, "\n"]).collect();
                self.text += &format!("{indent}/*\n{body}{indent} */\n");
            }
        }
    }

    /// A comment that starts a part of the file.
    pub fn heading(&mut self, title: &str) {
        self.gap();
        self.text += &format!("/* {:-<1$} */\n\n", format!("---- {} ", harmless(title)), WIDTH - 6);
    }

    /// Starts a function, after its comment. End it with `}`.
    pub fn function(&mut self, comment: &str, signature: &str) {
        self.gap();
        self.comment(&[comment]);
        emit!(self, "static inline {signature}\n{{");
    }

    /// The same, for a function whose result the compiler does not let a caller ignore.
    pub fn checked_function(&mut self, comment: &str, signature: &str) {
        self.gap();
        self.comment(&[comment]);
        emit!(self, "CELLWIRE_CHECKED_\nstatic inline {signature}\n{{");
    }

    /// An empty text at the depth of a function's body.
    pub fn body() -> Self {
        Self { depth: 1, ..Self::default() }
    }

    /// Whether the text has this variable. A member or a string of the same name does not count.
    pub fn uses(&self, name: &str) -> bool {
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        self.text.match_indices(name).any(|(at, _)| {
            let (before, after) = (&self.text[..at], &self.text[at + name.len()..]);
            !before.ends_with(is_word) && !before.ends_with(['.', '>', '"']) && !after.starts_with(is_word)
        })
    }

    /// Ends a function with a body, and marks those of its parameters that the body does not use.
    pub fn end_with(&mut self, body: &Self, parameters: &[&str]) {
        parameters.iter().filter(|name| !body.uses(name)).for_each(|name| emit!(self, "(void){name};"));
        self.verbatim(&body.text);
        self.lines("}");
    }

    pub fn verbatim(&mut self, text: &str) {
        self.text += text;
    }

    pub fn text(&self) -> &str {
        &self.text
    }
}

/// One line of ASCII with no end or start of a comment, no trigraph, and no backslash to join lines.
fn harmless(text: &str) -> String {
    let mut safe = String::new();
    for c in wording::ascii(text).chars().map(|c| if c == '\\' { '/' } else { c }) {
        let is_pair =
            matches!((safe.chars().next_back(), c), (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?'));
        safe.extend(is_pair.then_some(' ').into_iter().chain([c]));
    }
    safe
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_text_stays_in_its_comment() {
        let mut code = super::Code::default();
        code.comment(&["a */ b /*/ c *\\\n/ d ???/ 5 mΩ \u{202E}\0 \\"]);
        assert_eq!(code.text(), "/* a * / b / * / c * / / d ? ? ?/ 5 mOhm / */\n");
    }
}
