//! The paths of screens and the names of types and images, which must also serve as file names anywhere.

use model::{DrawingKind, Name};

use crate::{Result, ScreenError};

const MAX_PARTS: usize = 8;
const NOT_IN_FILE_NAMES: [char; 8] = ['\\', ':', '*', '?', '"', '<', '>', '|'];

/// The paths above `path`, from the top, and then itself.
pub fn lineage(path: &str) -> impl Iterator<Item = &str> {
    path.match_indices('/').map(|(end, _)| &path[..end]).chain([path])
}

pub fn check_path(kind: DrawingKind, path: &str) -> Result<()> {
    let (what, checked) = match kind {
        DrawingKind::Type => ("type's name", check_part(path)),
        DrawingKind::Screen if path.split('/').count() > MAX_PARTS => {
            ("screen's path", Err(format!("has more than {MAX_PARTS} parts")))
        }
        DrawingKind::Screen => (
            "screen's path",
            path.split('/').try_for_each(check_part).map_err(|cause| match path.contains('/') {
                true => format!("has a part that {cause}"),
                false => cause,
            }),
        ),
    };
    checked.map_err(|cause| ScreenError::Invalid(format!("The {what} \"{path:.200}\" {cause}.")))
}

pub fn check_image_name(name: &str) -> Result<()> {
    check_part(name)
        .map_err(|cause| ScreenError::Invalid(format!("The image's name \"{name:.200}\" {cause}.")))
}

fn check_part(part: &str) -> Result<(), String> {
    part.parse::<Name>().map_err(|error| error.to_string())?;
    let lower = part.to_lowercase();
    let is_device = matches!(
        lower.split('.').next().unwrap_or_default().as_bytes(),
        b"con" | b"prn" | b"aux" | b"nul" | [b'c', b'o', b'm', b'1'..=b'9'] | [b'l', b'p', b't', b'1'..=b'9']
    );
    if let Some(character) = part.chars().find(|character| NOT_IN_FILE_NAMES.contains(character)) {
        Err(format!("holds {character:?}, which a file name cannot; the title can hold any text"))
    } else if part.starts_with('.') || part.ends_with('.') || lower.ends_with(".toml") {
        Err("starts or ends with a dot, or ends with \".toml\"".into())
    } else if is_device {
        Err("cannot be a file name on Windows".into())
    } else {
        Ok(())
    }
}
