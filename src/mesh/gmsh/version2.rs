//! The sections of MSH 2.2, in which each element carries its own physical tag.

use super::contents::{Contents, ElementType, MAX_ELEMENTS};
use super::cursor::{Cursor, Storage};
use crate::input::InputError;
use crate::input::limits::MAX_NODES;

/// `$Nodes`; or `$ParametricNodes`, which add each node's entity and its place on it.
pub(super) fn nodes(
    cursor: &mut Cursor,
    contents: &mut Contents,
    parametric: bool,
) -> Result<(), InputError> {
    let count = cursor.text("the number of nodes")?;
    cursor.check_limit(count, MAX_NODES, "nodes")?;
    cursor.start_data();
    for _ in 0..count {
        let tag = cursor.size()?;
        contents.add_node_tag(cursor, tag)?;
        contents.add_coordinates(cursor.coordinates()?);
        if parametric {
            let (dimension, _entity) = (cursor.int()?, cursor.int()?);
            cursor.skip_reals(if dimension < 3 { dimension } else { 0 })?;
        }
    }
    Ok(())
}

/// `$Elements`. Text gives a type with each element, and binary with each run of elements.
pub(super) fn elements(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), InputError> {
    let mut remaining: u64 = cursor.text("the number of elements")?;
    cursor.check_limit(remaining, MAX_ELEMENTS, "elements")?;
    cursor.start_data();
    let binary = cursor.storage != Storage::Text;
    while remaining > 0 {
        if !binary {
            let _element_tag = cursor.size()?;
        }
        let shape = ElementType::read(cursor)?;
        let run = if binary { cursor.size()? } else { 1 };
        remaining = remaining
            .checked_sub(run)
            .ok_or_else(|| cursor.damaged("there are more elements than stated"))?;
        let tag_count = cursor.size()?;
        for _ in 0..run {
            if binary {
                let _element_tag = cursor.size()?;
            }
            // The first tag is the physical group, or 0 for none; the entity and the partitions follow.
            let mut group = None;
            for _ in 0..tag_count {
                group.get_or_insert(cursor.int()?.unsigned_abs());
            }
            contents.read_element(cursor, shape, group.filter(|&group| group != 0).as_slice())?;
        }
    }
    Ok(())
}
