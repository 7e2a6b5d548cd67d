//! Each path's lasting id.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use model::{Copies, Name, Node, Plant, Revision, StorageError, Tag, TagId, TagPath};
use rusqlite::{Connection, OptionalExtension, Result, Row, Statement};

use super::{Need, StateFile};

/// Tables are indexed by id, so a damaged number must not size them.
pub const ID_LIMIT: u32 = 1 << 25;
/// One other node must not use them all up.
const MAX_IDS_OF_AN_ORIGIN: u32 = 1 << 21;

const INSERT: &str = "INSERT INTO tags VALUES (?, ?, ?)";

pub fn revise(state: &StateFile, plant: Plant, node: Node, unused: u32) -> Result<Revision, StorageError> {
    let tags: Vec<_> = plant.tags.iter().filter(|tag| tag.profile.node == node.name).collect();
    let mut ids = follow_and_assign(state, None, &tags, unused)?.into_iter();
    Ok(Revision::new(plant, node, |_| ids.next().expect("there is an id for each of the node's tags")))
}

/// A copy's id is its origin's alone, so a tag that moves to another node starts a new history.
pub fn add_copies(
    state: &StateFile,
    revision: Revision,
    mut copies: Copies,
    unused: u32,
) -> Result<Revision, StorageError> {
    // Data tags are the origin's to choose, and it must not be able to stop a reload here.
    let drawing: BTreeSet<_> = copies
        .tags
        .iter()
        .filter(|tag| tag.profile.is_data_tag)
        .map(|tag| tag.profile.node.clone())
        .collect();
    for origin in drawing {
        if state.read(|connection| ids_left(connection, &origin))? == 0 {
            copies.tags.retain(|tag| !tag.profile.is_data_tag || tag.profile.node != origin);
        }
    }
    let mut by_origin = BTreeMap::<_, Vec<_>>::new();
    copies
        .tags
        .iter()
        .enumerate()
        .for_each(|(position, tag)| by_origin.entry(&tag.profile.node).or_default().push(position));
    let mut ids = vec![TagId(0); copies.tags.len()];
    for (origin, positions) in by_origin {
        let tags: Vec<_> = positions.iter().map(|position| &copies.tags[*position]).collect();
        let given = follow_and_assign(state, Some(origin), &tags, unused)?;
        positions.into_iter().zip(given).for_each(|(position, id)| ids[position] = id);
    }
    Ok(revision.with_copies(copies, ids))
}

/// For tags of `origin` that the plant file here lacks, so that their history is there once the file has them.
pub fn ids_of_strangers<'p>(
    state: &StateFile,
    origin: &Name,
    paths: impl Iterator<Item = &'p TagPath> + Clone,
    unused: u32,
) -> Result<Vec<Option<TagId>>, StorageError> {
    let _alone = state.giving_ids.lock();
    Ok(state.write(Need::Ordinary, |connection| {
        let first = next_id(connection)?.max(unused);
        let mut free = first..first.saturating_add(ids_left(connection, origin)?).min(ID_LIMIT);
        let id_of = |path: &TagPath| {
            let mut select =
                connection.prepare_cached("SELECT id FROM tags WHERE origin = ? AND path = ?")?;
            let known = select.query_row([origin.as_str(), path.as_str()], |row| row.get(0)).optional()?;
            let Some(id) = known.is_none().then(|| free.next()).flatten() else {
                return Ok(known.map(TagId));
            };
            connection.prepare_cached(INSERT)?.execute((id, path.as_str(), origin.as_str()))?;
            Ok(Some(TagId(id)))
        };
        paths.clone().map(id_of).collect()
    })?)
}

fn ids_left(connection: &Connection, origin: &Name) -> Result<u32> {
    let held = connection
        .query_one("SELECT count(*) FROM tags WHERE origin = ?", [origin.as_str()], |row| row.get(0));
    Ok(MAX_IDS_OF_AN_ORIGIN.saturating_sub(held?))
}

fn follow_and_assign(
    state: &StateFile,
    origin: Option<&Name>,
    tags: &[&Tag],
    unused: u32,
) -> Result<Vec<TagId>, StorageError> {
    let moves = state.read(|connection| moves(connection, origin, tags))?;
    if !moves.is_empty() {
        state.write(Need::Essential, |connection| move_paths(connection, origin, &moves))?;
    }
    assign(state, origin, tags, unused)
}

/// Where the plant file has a tag of the same path, that one stays.
pub fn add_data_tags(
    state: &StateFile,
    revision: &Revision,
    mut tags: Vec<Tag>,
    unused: u32,
) -> Result<Revision, StorageError> {
    tags.retain(|tag| !revision.has_plant_tag(tag.path.as_str()));
    let ids = assign(state, None, &tags.iter().collect::<Vec<_>>(), unused)?;
    Ok(revision.with_data_tags(ids.into_iter().zip(tags)))
}

/// New ids start no lower than `unused`, in case this file was restored from before history used some.
fn assign(
    state: &StateFile,
    origin: Option<&Name>,
    tags: &[&Tag],
    unused: u32,
) -> Result<Vec<TagId>, StorageError> {
    let _alone = state.giving_ids.lock();
    let (mut ids, next) =
        state.read(|connection| Ok((known_ids(connection, origin, tags)?, next_id(connection)?)))?;
    let mut new: Vec<_> = (0..tags.len()).filter(|position| ids[*position] == TagId(u32::MAX)).collect();
    // A device's tags change together, and history packs neighbouring ids best.
    new.sort_by_key(|position| &tags[*position].profile.device);

    let first = next.max(unused);
    if u64::from(first) + new.len() as u64 > u64::from(ID_LIMIT) {
        return Err(StorageError(format!(
            "A data directory holds at most {ID_LIMIT} tag paths, past and present."
        )));
    }
    for (id, position) in (first..).zip(&new) {
        ids[*position] = TagId(id);
    }
    if !new.is_empty() {
        state.write(Need::Essential, |connection| {
            let mut insert = connection.prepare(INSERT)?;
            new.iter().try_for_each(|&position| {
                insert
                    .execute((ids[position].0, tags[position].path.as_str(), origin.map(Name::as_str)))
                    .map(drop)
            })
        })?;
    }
    Ok(ids)
}

/// The stored tags that `tags` continue under another path: by `was`, or because a rename is undone.
fn moves(
    connection: &Connection,
    origin: Option<&Name>,
    tags: &[&Tag],
) -> Result<Vec<(TagId, TagPath, TagPath)>> {
    let mut select = connection.prepare("SELECT path, tag FROM former_paths")?;
    let former: HashMap<String, u32> = select.query_map([], |row| row.try_into())?.collect::<Result<_>>()?;
    if !tags.iter().any(|tag| tag.profile.was.is_some() || former.contains_key(tag.path.as_str())) {
        return Ok(Vec::new());
    }
    let paths: HashMap<_, _> = paths_of(connection, origin)?.into_iter().collect();
    let by_path: HashMap<_, _> = paths.iter().map(|(id, path)| (path.as_str(), *id)).collect();
    let named = tags.iter().filter_map(|tag| Some((*by_path.get(tag.profile.was.as_ref()?.as_str())?, *tag)));
    let unknown = tags.iter().filter(|tag| !by_path.contains_key(tag.path.as_str()));
    let returning = unknown.filter_map(|tag| Some((TagId(*former.get(tag.path.as_str())?), *tag)));
    let mut taken: HashSet<_> =
        tags.iter().filter_map(|tag| by_path.get(tag.path.as_str()).copied()).collect();
    let mut moved = HashSet::new();
    let free = named
        .chain(returning)
        .filter(|(id, tag)| !moved.contains(&tag.path) && taken.insert(*id) && moved.insert(&tag.path));
    Ok(free.filter_map(|(id, tag)| Some((id, paths.get(&id)?.parse().ok()?, tag.path.clone()))).collect())
}

fn move_paths(
    connection: &Connection,
    origin: Option<&Name>,
    moves: &[(TagId, TagPath, TagPath)],
) -> Result<()> {
    for (id, from, _) in moves {
        connection
            .prepare_cached("REPLACE INTO former_paths VALUES (?, ?)")?
            .execute((from.as_str(), id.0))?;
    }
    rename(
        connection,
        origin,
        &moves.iter().map(|(_, from, to)| (from.clone(), to.clone())).collect::<Vec<_>>(),
    )
}

/// A past tag that had one of the new paths keeps its id under a path that no tag can have.
pub fn rename(connection: &Connection, origin: Option<&Name>, moves: &[(TagPath, TagPath)]) -> Result<()> {
    let mut renamed: HashMap<_, _> =
        moves.iter().map(|(_, to)| (to.as_str(), format!("{to}//earlier"))).collect();
    renamed.extend(moves.iter().map(|(from, to)| (from.as_str(), to.to_string())));
    for (id, path) in paths_of(connection, origin)? {
        if let Some(new) = renamed.get(path.as_str()) {
            connection.prepare_cached("UPDATE tags SET path = ? WHERE id = ?")?.execute((new, id.0))?;
        }
    }
    Ok(())
}

pub fn path_of(connection: &Connection, tag: TagId) -> Result<Option<String>> {
    connection.query_one("SELECT path FROM tags WHERE id = ?", [tag.0], |row| row.get(0)).optional()
}

pub fn all_paths(connection: &Connection) -> Result<Vec<(TagId, String)>> {
    connection.prepare("SELECT id, path FROM tags")?.query_map([], read_row)?.collect()
}

/// Of a path that several nodes have owned, the id that was given last.
pub fn newest_ids(connection: &Connection) -> Result<Vec<(TagId, String)>> {
    connection.prepare("SELECT max(id), path FROM tags GROUP BY path")?.query_map([], read_row)?.collect()
}

fn paths_of(connection: &Connection, origin: Option<&Name>) -> Result<Vec<(TagId, String)>> {
    select_of(connection, origin)?.query_map([origin.map(Name::as_str)], read_row)?.collect()
}

/// Only with `=` is the index of origins used.
fn select_of<'c>(connection: &'c Connection, origin: Option<&Name>) -> Result<Statement<'c>> {
    connection.prepare(&format!(
        "SELECT id, path FROM tags WHERE origin {} ?",
        if origin.is_some() { "=" } else { "IS" }
    ))
}

fn read_row(row: &Row<'_>) -> Result<(TagId, String)> {
    Ok((TagId(row.get(0)?), row.get(1)?))
}

/// The first after all that were given out.
fn next_id(connection: &Connection) -> Result<u32> {
    connection.query_one("SELECT min(coalesce(max(id) + 1, 0), ?) FROM tags", [u32::MAX], |row| row.get(0))
}

/// The ids of `tags`, with `u32::MAX` for a new one.
fn known_ids(connection: &Connection, origin: Option<&Name>, tags: &[&Tag]) -> Result<Vec<TagId>> {
    let positions: HashMap<_, _> =
        tags.iter().enumerate().map(|(position, tag)| (tag.path.as_str(), position)).collect();
    let (mut ids, mut select) = (vec![TagId(u32::MAX); tags.len()], select_of(connection, origin)?);
    let mut rows = select.query([origin.map(Name::as_str)])?;
    while let Some(row) = rows.next()? {
        if let Some(position) = positions.get(row.get_ref(1)?.as_str()?) {
            ids[*position] = TagId(row.get(0)?);
        }
    }
    Ok(ids)
}
