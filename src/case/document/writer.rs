//! A document as TOML again.

use super::digits::number;
use super::files::InputFile;
use super::node::{Node, Value};

/// The text of `document`, in which each path is that of its copy among the `files`.
pub(crate) fn toml(document: &Node, files: &[InputFile]) -> String {
    let mut writer = Writer { text: String::new(), files };
    writer.section(document, &mut Vec::new());
    writer.text
}

/// `name` as one part of a dotted key.
pub(crate) fn key(name: &str) -> String {
    let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if is_bare && !name.is_empty() { name.into() } else { quoted(name) }
}

/// `text` as a TOML string.
pub(crate) fn quoted(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        _ if character.is_control() || character == '\u{feff}' => {
            format!("\\u{:04X}", u32::from(character))
        }
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

struct Writer<'a> {
    text: String,
    files: &'a [InputFile],
}

impl Writer<'_> {
    /// Writes the entries of `table`: first its values, then its sections.
    fn section(&mut self, table: &Node, path: &mut Vec<String>) {
        let (sections, values): (Vec<_>, Vec<_>) =
            table.entries().iter().partition(|entry| is_section(entry, path));
        for entry in values {
            self.text += &format!("{} = {}\n", key(&entry.key), self.value(entry));
        }
        for entry in sections {
            path.push(key(&entry.key));
            if let Value::List(items) = &entry.value {
                for item in items {
                    self.text += &format!("\n[[{}]]\n", path.join("."));
                    self.section(item, path);
                }
            } else {
                if entry.entries().iter().any(|inner| !is_section(inner, path)) {
                    self.text += &format!("\n[{}]\n", path.join("."));
                }
                self.section(entry, path);
            }
            path.pop();
        }
    }

    fn value(&self, node: &Node) -> String {
        let is_plain = |character: char| !character.is_control() || "\n\t".contains(character);
        match &node.value {
            Value::Number(value) => number(*value),
            Value::Flag(flag) => flag.to_string(),
            Value::File(index) => quoted(&self.files[*index].name),
            Value::Text(text)
                if text.ends_with('\n') && text.chars().all(is_plain) && !text.contains("'''") =>
            {
                format!("'''\n{text}'''")
            }
            Value::Text(text) => quoted(text),
            Value::List(items) => {
                format!(
                    "[{}]",
                    items.iter().map(|item| self.value(item)).collect::<Vec<_>>().join(", ")
                )
            }
            Value::Table(entries) => {
                let entry = |entry: &Node| format!("{} = {}", key(&entry.key), self.value(entry));
                format!("{{ {} }}", entries.iter().map(entry).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

/// Whether `entry`, in the table at `path`, gets a header of its own.
fn is_section(entry: &Node, path: &[String]) -> bool {
    if let Value::List(items) = &entry.value {
        let is_listed = ["layers", "contacts", "reactions"].contains(&entry.key.as_str());
        return is_listed && !items.is_empty() && items.iter().all(Node::is_table);
    }
    entry.is_table()
        && match path {
            [] => true,
            [top] => ["boundaries", "regions", "materials"].contains(&top.as_str()),
            [top, _] => top == "materials",
            _ => false,
        }
}
