//! A switch from a table of 0 and 1 in time.

use super::Loads;
use crate::case::Result;
use crate::case::document::measure::FRACTION;
use crate::case::document::{Node, Value, number};
use crate::surface::{Load, Switch};

impl Loads<'_, '_> {
    /// The switch that `node` gives as a load; `None` if it has another form. Each row holds until the next.
    pub fn switch(&mut self, node: &mut Node) -> Result<Option<Switch>> {
        let is_load = match &node.value {
            Value::Table(_) => {
                ["file", "time", "values"].iter().any(|key| node.find(key).is_some())
            }
            Value::Text(name) => self.named.iter().any(|entry| entry.key == *name),
            _ => false,
        };
        if !is_load {
            return Ok(None);
        }
        let mistyped =
            |node: &Node| node.error(format!("`{}` must be a table of 0 and 1 in time", node.key));
        let Load::Timeline { times, loads } = self.every_row(node, FRACTION)? else {
            return Err(mistyped(node));
        };
        let mut off: Vec<[f64; 2]> = Vec::new();
        for (row, load) in loads.iter().enumerate() {
            let from = if row == 0 { f64::NEG_INFINITY } else { times[row] };
            let until = times.get(row + 1).copied().unwrap_or(f64::INFINITY);
            match (load, off.last_mut()) {
                (Load::Constant(1.0), _) => {}
                (Load::Constant(0.0), Some([_, end])) if *end == from => *end = until,
                (Load::Constant(0.0), _) => off.push([from, until]),
                (Load::Constant(value), _) => {
                    let cure = format!(
                        "check `column`: it is {} at {} s",
                        number(*value),
                        number(times[row])
                    );
                    return Err(mistyped(node).with_cure(cure));
                }
                _ => return Err(mistyped(node)),
            }
        }
        Ok(Some(Switch { off }))
    }
}
