//! `plantward journal`.

use anyhow::{Result, bail};
use model::counted;
use store::{Expected, verify_journal};

use crate::cli::JournalCommand;
use crate::print;

pub fn carry_out(JournalCommand::Verify { data, key, heads, from }: JournalCommand) -> Result<()> {
    let found = verify_journal(data.existing()?, &Expected { key, heads, from })?;
    if !found.findings.is_empty() {
        let more =
            (found.findings_not_listed > 0).then(|| format!("\nAnd {} more.", found.findings_not_listed));
        bail!(
            "The journal is not as it was written.\n{}{}",
            found.findings.join("\n"),
            more.unwrap_or_default()
        );
    }
    let extent = from.map(|from| format!(" from record {from} on")).unwrap_or_default();
    let seal = match (found.key, found.unsealed) {
        (None, _) => "No host has run here, so there is no seal yet.".into(),
        (Some(key), 0) => format!("All are sealed by the key {key}."),
        (Some(key), newer) => format!("All but the newest {newer} are sealed by the key {key}."),
    };
    print(format!(
        "The journal is intact{extent}. It has {}. {seal}",
        counted(found.records as usize, "record")
    ))
}
