//! What satellites, groups and runs are called.

use std::fmt;
use std::str::FromStr;

use md5::{Digest, Md5};

const LONGEST_NAME: usize = 128;

/// A host or a group as discovery names it: the MD5 sum of its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct HostId(pub [u8; 16]);

impl HostId {
    pub fn of(name: &str) -> Self {
        Self(Md5::digest(name.to_lowercase()).into())
    }
}

/// A satellite's type and its own name, as in `Mariner.one`. Letter case is kept, and makes no difference.
#[derive(Clone, Debug)]
pub struct Name {
    text: String,
    id: HostId,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "{0:?} is not a satellite's name: write its type, a dot and its name in letters, digits and _, as in Mariner.one"
)]
pub struct InvalidName(String);

impl Name {
    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn id(&self) -> HostId {
        self.id
    }

    /// The type, and the name within it.
    pub fn parts(&self) -> (&str, &str) {
        self.text.split_once('.').unwrap_or_default()
    }
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

impl FromStr for Name {
    type Err = InvalidName;

    fn from_str(text: &str) -> Result<Self, InvalidName> {
        let is_word = |part: &str| !part.is_empty() && part.chars().all(is_word_character);
        match text.split_once('.') {
            Some((kind, own)) if is_word(kind) && is_word(own) && text.len() <= LONGEST_NAME => {
                Ok(Self { text: text.into(), id: HostId::of(text) })
            }
            _ => Err(InvalidName(text.chars().take(LONGEST_NAME).collect())),
        }
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Name {}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// Whether satellites take this as a run's id: letters, digits, `_` and `-`. Such an id is safe as a file's name.
pub fn is_run_id(id: &str) -> bool {
    (1..=LONGEST_NAME).contains(&id.len())
        && id.chars().all(|character| is_word_character(character) || character == '-')
}
