//! The reader through its public API, with a made-up driver.

mod alarms;
#[cfg(test)]
mod edits;
mod forwards;
mod groups;
mod includes;
mod interlocks;
mod linking;
mod mistakes;
mod notifications;
mod plants;
mod properties;
mod reports;
mod spellings;
mod values;
