//! Checked names: of nodes, devices and accounts, and the paths of tags.

use std::fmt;
use std::str::FromStr;

use compact_str::CompactString;

/// Why a text cannot be a name or a path. Reads on from "the name ..." or "the path ...".
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum NameError {
    #[error("is empty")]
    Empty,
    #[error("is longer than {0} bytes")]
    TooLong(usize),
    #[error("holds the character {0:?}")]
    Character(char),
    #[error("starts or ends with a space, or has one beside a \"/\"")]
    Space,
    #[error("starts or ends with \"/\", or has two in a row")]
    EmptyPart,
    #[error("is, or has a part that is, \".\" or \"..\"")]
    Dots,
    #[error("has more than {} parts", TagPath::MAX_PARTS)]
    TooDeep,
}

/// The name of a node, device, account or token: one line of text without a slash.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(CompactString);

impl Name {
    pub const MAX_BYTES: usize = 64;
}

impl FromStr for Name {
    type Err = NameError;

    fn from_str(text: &str) -> Result<Self, NameError> {
        check_length(text, Self::MAX_BYTES)?;
        check_part(text)?;
        Ok(Self(text.into()))
    }
}

/// A tag's place in the plant, such as `tank1/level`. Ordered by its bytes.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TagPath(CompactString);

impl TagPath {
    pub const MAX_BYTES: usize = 512;
    pub const MAX_PARTS: usize = 32;
}

impl FromStr for TagPath {
    type Err = NameError;

    fn from_str(text: &str) -> Result<Self, NameError> {
        check_length(text, Self::MAX_BYTES)?;
        for (depth, part) in text.split('/').enumerate() {
            if depth == Self::MAX_PARTS {
                return Err(NameError::TooDeep);
            }
            check_part(part)?;
        }
        Ok(Self(text.into()))
    }
}

/// Whether `path` is `folder` or lies below it.
pub fn is_within(path: &str, folder: &str) -> bool {
    path.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn check_length(text: &str, max: usize) -> Result<(), NameError> {
    match text.len() {
        0 => Err(NameError::Empty),
        length if length > max => Err(NameError::TooLong(max)),
        _ => Ok(()),
    }
}

fn check_part(part: &str) -> Result<(), NameError> {
    // Direction overrides could make one name read as another on an operator's display.
    let forbidden =
        |c: &char| c.is_control() || matches!(c, '/' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if part.is_empty() {
        Err(NameError::EmptyPart)
    } else if let Some(character) = part.chars().find(forbidden) {
        Err(NameError::Character(character))
    } else if part.trim() != part {
        Err(NameError::Space)
    } else if part == "." || part == ".." {
        // A browser would resolve these away in a URL.
        Err(NameError::Dots)
    } else {
        Ok(())
    }
}

/// It is checked as it is read, as if a user had typed it.
macro_rules! serialized_as_text {
    ($name:ident) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(&self.0)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <&str>::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}

pub(crate) use serialized_as_text;

macro_rules! reads_as_text {
    ($name:ident) => {
        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        $crate::name::serialized_as_text!($name);

        impl std::borrow::Borrow<str> for $name {
            fn borrow(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.as_str().fmt(f)
            }
        }
    };
}

reads_as_text!(Name);
reads_as_text!(TagPath);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_quotes_in_a_path_are_kept() {
        let text = r#"Tank "A" <b>level</b> & flow"#;
        assert_eq!(text.parse::<TagPath>().unwrap().as_str(), text);
    }

    #[test]
    fn paths_that_a_url_or_a_display_would_change_are_refused() {
        for (text, error) in [
            ("", NameError::Empty),
            ("/a", NameError::EmptyPart),
            ("a//b", NameError::EmptyPart),
            ("a/../b", NameError::Dots),
            ("a /b", NameError::Space),
            ("a\nb", NameError::Character('\n')),
            ("a\u{202e}b", NameError::Character('\u{202e}')),
            (&"a".repeat(513), NameError::TooLong(512)),
            (&["a"; 33].join("/"), NameError::TooDeep),
        ] {
            assert_eq!(text.parse::<TagPath>(), Err(error), "{text:?}");
        }
    }

    #[test]
    fn a_name_has_no_slash() {
        assert_eq!("a/b".parse::<Name>(), Err(NameError::Character('/')));
    }
}
