//! "Did you mean".

use crate::problems::quoted;

/// Longer words are only compared by their ends, which keeps a search among many paths quick.
const MAX_DIFFERING_BYTES: usize = 48;
/// How many of the paths on each side of a wrong one are searched for the one that was meant.
const NEIGHBOURS: usize = 500;

/// The known word that `given` is most likely a slip for.
pub fn closest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let given = given.to_lowercase();
    let allowed = (given.chars().count() / 3).clamp(1, 3);
    let near = known.into_iter().filter(|word| word.len().abs_diff(given.len()) <= allowed);
    near.filter_map(|word| Some((distance(&given, &word.to_lowercase())?, word)))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, word)| word)
}

/// The same among `sorted` paths and their folders, which end in a slash.
pub fn closest_path<'a>(given: &str, sorted: &[&'a str]) -> Option<&'a str> {
    let at = sorted.partition_point(|path| *path < given);
    let near = sorted[at.saturating_sub(NEIGHBOURS)..].iter().copied().take(2 * NEIGHBOURS);
    let folders = near.clone().flat_map(|path| path.match_indices('/').map(move |(end, _)| &path[..=end]));
    closest(given, near.chain(folders))
}

fn distance(a: &str, b: &str) -> Option<usize> {
    let shared: usize = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum();
    let (a, b) = (&a[shared..], &b[shared..]);
    if a.len().max(b.len()) > MAX_DIFFERING_BYTES {
        // One slip leaves the same ending after at most two characters of each.
        let endings = |text| (0..=2).filter_map(move |skipped| str::get(text, skipped..));
        return endings(a).any(|a| endings(b).any(|b| a == b)).then_some(2);
    }
    Some(strsim::osa_distance(a, b))
}

pub fn did_you_mean(word: &str) -> String {
    format!("did you mean {}?", quoted(word))
}

/// A cure for a word that is not among `known`: the closest one, or else the first few.
pub fn choose_from<'a>(given: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    if let Some(word) = closest(given, known.clone()) {
        return did_you_mean(word);
    }
    let mut words: Vec<_> = known.take(33).collect();
    if let Some(last) = words.get_mut(32) {
        *last = "...";
    }
    format!("use one of {}", words.join(", "))
}
