//! Cuts a DBC into statements and mends common slips, so that one bad line costs only itself.

use cellwire_spec::Frame;

/// The bit of a DBC message id that marks it as having 29 bits.
const EXTENDED: u64 = 1 << 31;

/// One statement, with line breaks only inside its strings.
pub(super) struct Statement {
    pub line: usize,
    pub text: String,
}

pub(super) fn split(text: &str) -> Vec<Statement> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{A0}', " ");
    let lines: Vec<&str> = text.lines().collect();
    let mut statements: Vec<Statement> = Vec::new();
    let mut next = 0;
    while let Some(line) = lines.get(next).map(|line| line.trim()) {
        let first = next;
        next += 1;
        if line.is_empty() || line.starts_with("//") {
            continue;
        }
        let mut text = line.to_owned();
        if !matches!(first_word(line), "BO_" | "SG_") {
            while let Some(end) = end_of_string(&text, &lines[next..]) {
                text.extend(lines[next..=next + end].iter().flat_map(|line| ["\n", line]));
                next += end + 1;
            }
        }
        match statements.last_mut() {
            Some(open) if open.goes_on_with(line) => open.text.extend([" ", &text]),
            _ => statements.push(Statement { line: first + 1, text }),
        }
    }
    statements
}

/// The index of the line that closes a string which `text` leaves open.
fn end_of_string(text: &str, later: &[&str]) -> Option<usize> {
    let quotes = text.matches('"').count() - text.matches("\\\"").count();
    let ended = text
        .trim_end()
        .strip_suffix(';')
        .is_some_and(|rest| rest.trim_end().ends_with('"') && text.matches('"').count() > 1);
    if quotes.is_multiple_of(2) || ended {
        return None;
    }
    let end = later.iter().position(|line| line.contains('"'))?;
    (!is_keyword(first_word(later[end]))).then_some(end)
}

fn first_word(text: &str) -> &str {
    text.trim_start().split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or("")
}

pub(super) fn is_keyword(word: &str) -> bool {
    const KEYWORDS: &str = "VERSION NS_ BS_ BU_ BO_ SG_ CM_ BA_ BA_DEF_ BA_DEF_DEF_ BA_DEF_REL_ BA_REL_ \
        BA_DEF_DEF_REL_ VAL_ VAL_TABLE_ EV_ ENVVAR_DATA_ SIG_GROUP_ SIG_VALTYPE_ BO_TX_BU_ SG_MUL_VAL_ SGTYPE_";
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

impl Statement {
    pub fn keyword(&self) -> &str {
        first_word(&self.text)
    }

    /// Whether it has a colon but no layout, as in `BO 256 Name: 8 Node`.
    pub fn looks_like_message(&self) -> bool {
        self.text.contains(':') && !self.text.contains('@')
    }

    fn goes_on_with(&self, line: &str) -> bool {
        let word = first_word(line);
        match self.keyword() {
            "NS_" => word == line,
            "BU_" => !is_keyword(word),
            "VERSION" | "BS_" | "BO_" | "SG_" => false,
            keyword => is_keyword(keyword) && !is_keyword(word) && !self.text.trim_end().ends_with(';'),
        }
    }

    /// The message id as written, and where. The parser would cut one above 0xFFFF to 16 bits.
    fn message_id(&self) -> Option<(u64, std::ops::Range<usize>)> {
        let after = |text: &str, keyword: &str| text.trim_start().strip_prefix(keyword).map(str::len);
        let object = |text: &str| after(text, "BO_").or_else(|| after(text, "SG_"));
        let rest = &self.text[self.keyword().len()..];
        let remaining = match self.keyword() {
            "BO_" | "VAL_" | "SIG_VALTYPE_" | "SG_MUL_VAL_" | "BO_TX_BU_" => rest.len(),
            "CM_" => object(rest).unwrap_or(rest.len()),
            "BA_" => object(rest.splitn(3, '"').nth(2)?)?,
            _ => return None,
        };
        let rest = self.text[self.text.len() - remaining..].trim_start();
        let (start, digits) = (self.text.len() - rest.len(), first_word(rest));
        let id = match digits.strip_prefix("0x") {
            Some(hex) => u64::from_str_radix(hex, 16),
            None => digits.parse(),
        };
        Some((id.ok()?, start..start + digits.len()))
    }

    /// Whether it is about a message whose id no frame can have, as the holder of unused signals is.
    pub fn has_impossible_id(&self) -> bool {
        self.message_id().is_some_and(|(id, _)| id & !EXTENDED > u64::from(Frame::MAX_EXTENDED_ID))
    }

    /// Whether its id needs 29 bits but is not marked so.
    pub fn has_unmarked_id(&self) -> bool {
        self.message_id().is_some_and(|(id, _)| id > u64::from(Frame::MAX_STANDARD_ID) && id < EXTENDED)
    }

    /// The statement in the strict form that the parser takes.
    pub fn mended(&self) -> String {
        let mut text = self.text.trim_end().to_owned();
        if let Some((id, place)) = self.message_id() {
            text.replace_range(place, &(if self.has_unmarked_id() { id | EXTENDED } else { id }).to_string());
        }
        match self.keyword() {
            "VERSION" | "BU_" => text.replace(',', " "),
            "BO_" => match text.split_once(':') {
                Some((_, rest)) if rest.split_whitespace().count() == 1 => text + " Vector__XXX",
                _ => text,
            },
            "SG_" => mend_signal(&text).unwrap_or(text),
            "CM_" => mend_comment(&text).unwrap_or(text),
            "SIG_VALTYPE_" if !text.contains(':') => {
                let words: Vec<&str> = text.trim_end_matches(';').split_whitespace().collect();
                let (name, kind) = words.split_at(words.len().min(3));
                format!("{} : {};", name.join(" "), kind.join(" "))
            }
            _ if text.ends_with(';') || text.contains("//") => text,
            _ => text + ";",
        }
    }
}

/// Receivers may be missing, or have spaces between them.
fn mend_signal(text: &str) -> Option<String> {
    let (layout, receivers) = text.rsplit_once('"')?;
    let receivers =
        receivers.split("//").next()?.split([' ', '\t', ',', ';']).filter(|name| !name.is_empty());
    Some(format!("{layout}\" {}", receivers.chain(["Vector__XXX"]).collect::<Vec<_>>().join(",")))
}

/// The text may hold bare quotes, or end in a backslash.
fn mend_comment(text: &str) -> Option<String> {
    let (head, rest) = text.split_once('"')?;
    let (comment, _) = rest.rsplit_once('"').filter(|(comment, _)| !comment.contains("CM_ "))?;
    Some(format!("{head}\"{} \";", comment.replace("\\\"", "\"").replace('"', "\\\"")))
}
