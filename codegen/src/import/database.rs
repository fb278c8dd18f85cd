//! A parsed DBC, with what its later statements say gathered at each message and signal.

use std::collections::{BTreeMap, HashMap};

use can_dbc::{
    AttributeDefinition, AttributeValue, AttributeValueType, Comment, Dbc, MessageId,
    SignalExtendedValueType, ValDescription, ValueDescription,
};

use super::losses::Losses;
use super::statements::{self, Statement};

/// The attributes that a spec has a place for, or that only say how tools are to read the file.
const UNDERSTOOD: [&str; 12] = [
    "Baudrate",
    "BusType",
    "DBName",
    "GenMsgCycleTime",
    "GenSigSNA",
    "GenSigStartValue",
    "ProtocolType",
    "SystemMessageLongSymbol",
    "SystemNodeLongSymbol",
    "SystemSignalLongSymbol",
    "VFrameFormat",
    "matchingcriteria",
];

#[derive(Default)]
pub(super) struct Database {
    pub notes: Notes,
    pub messages: Vec<Message>,
    /// Each with its line.
    pub value_tables: Vec<(usize, can_dbc::ValueTable)>,
    pub declared_nodes: Vec<String>,
    pub nodes_line: usize,
    nodes: HashMap<String, Notes>,
    defaults: HashMap<String, AttributeValue>,
    choices: HashMap<String, Vec<String>>,
    by_id: HashMap<MessageId, usize>,
    /// What has no place in a spec: the first line of each sort, and how many there are.
    unused: BTreeMap<String, (usize, usize)>,
}

/// The comment and attributes of anything.
#[derive(Default)]
pub(super) struct Notes {
    pub comment: String,
    attributes: HashMap<String, AttributeValue>,
}

pub(super) struct Message {
    pub line: usize,
    pub head: can_dbc::Message,
    pub signals: Vec<Signal>,
    pub other_senders: Vec<String>,
    pub notes: Notes,
}

pub(super) struct Signal {
    pub line: usize,
    pub layout: can_dbc::Signal,
    pub notes: Notes,
    pub values: Vec<ValDescription>,
    pub is_float: bool,
    /// From `SG_MUL_VAL_`: the multiplexor's name, and the spans of its values that select the signal.
    pub selected_by: Option<(String, Vec<(u64, u64)>)>,
}

impl Database {
    pub fn read(statements: &[Statement], losses: &mut Losses) -> Self {
        let mut database = Self::default();
        let mut later = Vec::new();
        let mut open_message = None;
        for statement in statements {
            match statement.keyword() {
                "NS_" | "BS_" => {}
                "BU_" => database.declare_nodes(statement),
                "VERSION" if statement.text.ends_with("\"\"") => {}
                "VERSION" => database.leave("the file's version", statement.line),
                "BO_" => open_message = database.add_message(statement, losses),
                "SG_" => database.add_signal(open_message, statement, losses),
                other => {
                    // The signals of a mistyped `BO_` are not those of the message before it.
                    open_message = open_message
                        .filter(|_| statements::is_keyword(other) || !statement.looks_like_message());
                    later.push(statement);
                }
            }
        }
        for statement in later.into_iter().filter(|statement| !statement.has_impossible_id()) {
            match parse(&statement.mended()) {
                Some(parsed) => {
                    if database.annotate(parsed, statement.line).is_none() {
                        let cause = "it is about a message or signal that was not read";
                        losses.statement(statement, cause);
                    }
                }
                None => losses.statement(statement, "it is not valid DBC"),
            }
        }
        for (what, (line, count)) in std::mem::take(&mut database.unused) {
            let times = if count > 1 { format!(" ({count} times)") } else { String::new() };
            losses.detail(line, &what, format!("a spec has no place for it{times}"));
        }
        database
    }

    fn declare_nodes(&mut self, statement: &Statement) {
        let names = statement.text.split([' ', '\t', ',', ':', ';']).skip(1);
        let names = names
            .take_while(|name| !name.starts_with("//"))
            .filter(|name| !matches!(*name, "" | "Vector__XXX"));
        self.declared_nodes.extend(names.map(str::to_owned));
        self.nodes_line = statement.line;
    }

    fn add_message(&mut self, statement: &Statement, losses: &mut Losses) -> Option<usize> {
        let head = parse(&statement.mended()).and_then(|mut parsed| parsed.messages.pop());
        let cause = match head {
            _ if statement.has_impossible_id() => "no CAN frame has its id".to_owned(),
            None => "it is not valid DBC".to_owned(),
            Some(head) => match self.by_id.get(&head.id) {
                Some(&first) => format!("{} has the same id", self.messages[first].head.name),
                None => {
                    if statement.has_unmarked_id() {
                        let change =
                            "its id is above 0x7FF but not marked as extended; it is taken as 29 bits";
                        losses.detail(statement.line, &head.name, change);
                    }
                    self.by_id.insert(head.id, self.messages.len());
                    let (signals, other_senders, notes) = Default::default();
                    self.messages.push(Message { line: statement.line, head, signals, other_senders, notes });
                    return Some(self.messages.len() - 1);
                }
            },
        };
        losses.statement(statement, &cause);
        None
    }

    fn add_signal(&mut self, message: Option<usize>, statement: &Statement, losses: &mut Losses) {
        let Some(message) = message else { return losses.statement(statement, "its message was not read") };
        let parsed = parse(&format!("BO_ 0 Holder: 8 Node\n{}", statement.mended()));
        let Some(layout) = parsed.and_then(|mut parsed| parsed.messages.pop()?.signals.pop()) else {
            return losses.statement(statement, "it is not valid DBC");
        };
        if !layout.receivers.is_empty() {
            self.leave("a signal's list of receivers", statement.line);
        }
        let (notes, values, is_float, selected_by) = Default::default();
        let signal = Signal { line: statement.line, layout, notes, values, is_float, selected_by };
        self.messages[message].signals.push(signal);
    }

    /// `None` if the statement refers to something that the file lacks.
    fn annotate(&mut self, mut parsed: Dbc, line: usize) -> Option<()> {
        self.add_attributes(&mut parsed, line)?;
        for comment in parsed.comments {
            let (notes, text) = match comment {
                Comment::Plain { comment } => (&mut self.notes, comment),
                Comment::Message { id, comment } => (&mut self.message(id)?.notes, comment),
                Comment::Signal { message_id, name, comment } => {
                    (&mut self.signal(message_id, &name)?.notes, comment)
                }
                Comment::Node { name, comment } => {
                    self.nodes.entry(name.clone()).or_default().comment.push_str(&comment);
                    (&mut self.notes, format!("{name}: {}.", comment.trim().trim_end_matches('.')))
                }
                Comment::EnvVar { .. } => continue,
            };
            notes.comment.extend([" ", &text.replace("\\\"", "\"")]);
        }
        for description in parsed.value_descriptions {
            match description {
                ValueDescription::Signal { message_id, name, value_descriptions } => {
                    self.signal(message_id, &name)?.values.extend(value_descriptions);
                }
                ValueDescription::EnvironmentVariable { .. } => self.leave("a variable's value table", line),
            }
        }
        for entry in parsed.signal_extended_value_type_list {
            self.signal(entry.message_id, &entry.signal_name)?.is_float =
                entry.signal_extended_value_type != SignalExtendedValueType::SignedOrUnsignedInteger;
        }
        for entry in parsed.extended_multiplex {
            let selected_by = &mut self.signal(entry.message_id, &entry.signal_name)?.selected_by;
            let (_, spans) = selected_by.get_or_insert((entry.multiplexor_signal_name, Vec::new()));
            spans.extend(entry.mappings.iter().map(|span| (span.min_value, span.max_value)));
        }
        for entry in parsed.message_transmitters {
            self.message(entry.message_id)?.other_senders.extend(entry.transmitter);
        }
        self.value_tables.extend(parsed.value_tables.into_iter().map(|table| (line, table)));
        parsed.signal_groups.iter().for_each(|_| self.leave("a signal group", line));
        parsed.environment_variables.iter().for_each(|_| self.leave("an environment variable", line));
        parsed.relation_attribute_values.iter().for_each(|_| self.leave("an attribute of a relation", line));
        Some(())
    }

    fn add_attributes(&mut self, parsed: &mut Dbc, line: usize) -> Option<()> {
        for definition in parsed.attribute_definitions.drain(..) {
            if let AttributeDefinition::Message(name, AttributeValueType::Enum(choices))
            | AttributeDefinition::Plain(name, AttributeValueType::Enum(choices)) = definition
            {
                self.choices.insert(name, choices);
            }
        }
        for entry in parsed.attribute_defaults.drain(..) {
            if !UNDERSTOOD.contains(&entry.name.as_str()) {
                self.leave("the default of an attribute", line);
            }
            self.defaults.insert(entry.name, entry.value);
        }
        let mut names = Vec::new();
        let mut set = |notes: &mut Notes, name: String, value| {
            notes.attributes.insert(name.clone(), value);
            names.push(name);
        };
        for entry in parsed.attribute_values_database.drain(..) {
            set(&mut self.notes, entry.name, entry.value);
        }
        for entry in parsed.attribute_values_node.drain(..) {
            set(self.nodes.entry(entry.node_name).or_default(), entry.name, entry.value);
        }
        for entry in parsed.attribute_values_message.drain(..) {
            set(&mut self.message(entry.message_id)?.notes, entry.name, entry.value);
        }
        for entry in parsed.attribute_values_signal.drain(..) {
            set(&mut self.signal(entry.message_id, &entry.signal_name)?.notes, entry.name, entry.value);
        }
        for name in names.iter().filter(|name| !UNDERSTOOD.contains(&name.as_str())) {
            self.leave(&format!("the attribute {name}"), line);
        }
        Some(())
    }

    fn leave(&mut self, what: &str, line: usize) {
        self.unused.entry(what.to_owned()).or_insert((line, 0)).1 += 1;
    }

    fn message(&mut self, id: MessageId) -> Option<&mut Message> {
        self.messages.get_mut(*self.by_id.get(&id)?)
    }

    fn signal(&mut self, id: MessageId, name: &str) -> Option<&mut Signal> {
        self.message(id)?.signals.iter_mut().find(|signal| signal.layout.name == name)
    }

    /// An attribute as text, or else its default. An enum's index gives its choice.
    pub fn attribute(&self, notes: &Notes, name: &str) -> Option<String> {
        let value = notes.attributes.get(name).or_else(|| self.defaults.get(name))?;
        let choice = match (value, self.choices.get(name)) {
            (AttributeValue::Uint(index), Some(choices)) => choices.get(*index as usize).cloned(),
            _ => None,
        };
        choice.or_else(|| text_of(value))
    }

    pub fn node_comment(&self, node: &str) -> &str {
        self.nodes.get(node).map_or("", |notes| &notes.comment)
    }

    pub fn node_name(&self, node: &str) -> String {
        let long = self.nodes.get(node).and_then(|notes| notes.own("SystemNodeLongSymbol"));
        long.unwrap_or_else(|| node.to_owned())
    }
}

impl Notes {
    /// An attribute that is set on the item itself.
    pub fn own(&self, name: &str) -> Option<String> {
        text_of(self.attributes.get(name)?)
    }

    /// The comment on one line.
    pub fn description(&self) -> String {
        self.comment.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

impl Message {
    pub fn full_name(&self) -> String {
        self.notes.own("SystemMessageLongSymbol").unwrap_or_else(|| self.head.name.clone())
    }
}

impl Signal {
    pub fn full_name(&self) -> String {
        self.notes.own("SystemSignalLongSymbol").unwrap_or_else(|| self.layout.name.clone())
    }
}

fn text_of(value: &AttributeValue) -> Option<String> {
    let text = match value {
        AttributeValue::Uint(number) => number.to_string(),
        AttributeValue::Int(number) => number.to_string(),
        AttributeValue::Double(number) => number.to_string(),
        AttributeValue::String(text) => text.trim().to_owned(),
    };
    (!text.is_empty()).then_some(text)
}

fn parse(statement: &str) -> Option<Dbc> {
    Dbc::try_from(format!("{statement}\n").as_str()).ok()
}
