//! The sections of MSH 4.1, in which elements come in blocks and take their physical groups from the block's entity.

use std::collections::HashMap;

use super::contents::{Contents, ElementType, MAX_ELEMENTS};
use super::cursor::Cursor;
use crate::input::InputError;
use crate::input::limits::MAX_NODES;

/// The physical groups of each entity, by its dimension and tag.
pub(super) type Entities = HashMap<(i32, i32), Vec<u32>>;

/// `$Entities`: points, curves, surfaces and volumes.
pub(super) fn entities(cursor: &mut Cursor) -> Result<Entities, InputError> {
    cursor.start_data();
    let counts = [cursor.size()?, cursor.size()?, cursor.size()?, cursor.size()?];
    let mut entities = Entities::new();
    for (dimension, count) in (0..).zip(counts) {
        cursor.check_limit(count, MAX_ELEMENTS, "entities")?;
        for _ in 0..count {
            let tag = cursor.int()?;
            // A point has a position, and the others a bounding box.
            cursor.skip_reals(if dimension == 0 { 3 } else { 6 })?;
            entities.insert((dimension, tag), tags(cursor)?);
            if dimension > 0 {
                let _bounding_entities = tags(cursor)?;
            }
        }
    }
    Ok(entities)
}

/// A counted list of distinct tags, without the signs that give their orientation.
fn tags(cursor: &mut Cursor) -> Result<Vec<u32>, InputError> {
    let mut tags = (0..cursor.size()?)
        .map(|_| cursor.int().map(i32::unsigned_abs))
        .collect::<Result<Vec<_>, _>>()?;
    tags.sort_unstable();
    tags.dedup();
    Ok(tags)
}

/// The number of blocks in a section, once its total of `things` is known to be within `limit`.
fn block_count(cursor: &mut Cursor, limit: usize, things: &str) -> Result<u64, InputError> {
    cursor.start_data();
    let (blocks, total) = (cursor.size()?, cursor.size()?);
    cursor.check_limit(total, limit, things)?;
    let (_least_tag, _greatest_tag) = (cursor.size()?, cursor.size()?);
    Ok(blocks)
}

/// `$Nodes`: in each block the tags, and then the coordinates.
pub(super) fn nodes(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), InputError> {
    for _ in 0..block_count(cursor, MAX_NODES, "nodes")? {
        let (dimension, _entity, parametric, count) =
            (cursor.int()?, cursor.int()?, cursor.int()?, cursor.size()?);
        cursor.check_limit(count, MAX_NODES, "nodes")?;
        for _ in 0..count {
            let tag = cursor.size()?;
            contents.add_node_tag(cursor, tag)?;
        }
        for _ in 0..count {
            contents.add_coordinates(cursor.coordinates()?);
            cursor.skip_reals(if parametric == 0 { 0 } else { dimension })?;
        }
    }
    Ok(())
}

/// `$Elements`.
pub(super) fn elements(
    cursor: &mut Cursor,
    contents: &mut Contents,
    entities: &Entities,
) -> Result<(), InputError> {
    for _ in 0..block_count(cursor, MAX_ELEMENTS, "elements")? {
        let groups = entities.get(&(cursor.int()?, cursor.int()?)).map_or(&[][..], Vec::as_slice);
        let (shape, count) = (ElementType::read(cursor)?, cursor.size()?);
        cursor.check_limit(count, MAX_ELEMENTS, "elements")?;
        for _ in 0..count {
            let _element_tag = cursor.size()?;
            contents.read_element(cursor, shape, groups)?;
        }
    }
    Ok(())
}
