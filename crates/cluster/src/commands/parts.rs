//! Whose a command is. One on a folder or on many alarms may have a part for each of several nodes.

use std::collections::{BTreeMap, BTreeSet};

use model::{Action, Argument, Command, Name, Outcome, Owner, Revision, Verdict};

use crate::copies::Copies;

/// Each owner's targets. What the plant file does not have is left to the node's own engine to refuse.
pub fn parts(
    command: &Command,
    revision: &Revision,
    copies: &Copies,
    own: &dyn Owner,
) -> BTreeMap<Name, Vec<String>> {
    let (mut parts, here) = (BTreeMap::<_, Vec<_>>::new(), &revision.node.name);
    let all = || [&command.target].into_iter().chain(&command.scope.more_targets);
    if command.action.is_for_alarms() {
        for target in all() {
            for owner in alarm_owners(command.action, target, revision, copies, own) {
                parts.entry(owner.clone()).or_default().push(target.clone());
            }
        }
    } else {
        let owners = match command.action {
            Action::Apply | Action::TakeControl | Action::ReturnControl => BTreeSet::new(),
            Action::Switchover => copies.keys().filter(|node| node.as_str() == command.target).collect(),
            action if action.is_for_groups() => {
                let state = format!("{}/state", command.target.split('/').next().unwrap_or_default());
                revision.find(&state).map(|(_, tag)| &tag.profile.node).into_iter().collect()
            }
            Action::Lock => tag_owners(command.target.trim_end_matches('/'), revision),
            Action::Unlock => lock_holders(command, here, copies, own),
            _ => revision.find(&command.target).map(|(_, tag)| &tag.profile.node).into_iter().collect(),
        };
        parts.extend(owners.into_iter().map(|owner| (owner.clone(), all().cloned().collect())));
    }
    if parts.is_empty() {
        parts.insert(here.clone(), all().cloned().collect());
    }
    parts
}

fn alarm_owners<'a>(
    action: Action,
    target: &str,
    revision: &'a Revision,
    copies: &'a Copies,
    own: &dyn Owner,
) -> BTreeSet<&'a Name> {
    let here = &revision.node.name;
    if !target.ends_with('/') {
        return [revision.find_alarm(target).map_or(here, |(_, alarm)| &alarm.rule.node)].into();
    }
    let prefix = if target == "/" { "" } else { target };
    if matches!(action, Action::Shelve | Action::RemoveFromService) {
        let alarms = revision.alarms();
        let from_first = alarms[alarms.partition_point(|(_, alarm)| alarm.path.as_str() < prefix)..].iter();
        let below = from_first.take_while(|(_, alarm)| alarm.path.as_str().starts_with(prefix));
        return below.map(|(_, alarm)| &alarm.rule.node).collect();
    }
    // The rest do nothing to an alarm that is normal, and a hundred stations need not say so.
    let others =
        copies.iter().filter(|(_, copy)| copy.alarms.has_standing_below(prefix)).map(|(node, _)| node);
    let has_own = own.standing_alarms().iter().any(|status| status.path.as_str().starts_with(prefix));
    others.chain(has_own.then_some(here)).collect()
}

fn tag_owners<'r>(path: &str, revision: &'r Revision) -> BTreeSet<&'r Name> {
    let (tags, prefix) = (revision.tags(), format!("{path}/"));
    let from_first =
        tags[tags.partition_point(|(_, tag)| tag.path.as_str() < &*prefix)..].iter().map(|(_, tag)| tag);
    let below = from_first.take_while(|tag| tag.path.as_str().starts_with(&prefix));
    below.chain(revision.find(path).map(|(_, tag)| tag)).map(|tag| &tag.profile.node).collect()
}

fn lock_holders<'c>(
    command: &Command,
    here: &'c Name,
    copies: &'c Copies,
    own: &dyn Owner,
) -> BTreeSet<&'c Name> {
    let Argument::Text(name) = &command.value else { return BTreeSet::new() };
    let wanted = (command.target.trim_end_matches('/'), name.trim());
    let has_it =
        |locks: &[model::Lock]| locks.iter().any(|lock| (lock.target.as_str(), lock.name.as_str()) == wanted);
    let others = copies.iter().filter(|(_, copy)| has_it(&copy.summary.locks)).map(|(node, _)| node);
    others.chain(has_it(own.locks()).then_some(here)).collect()
}

/// As on one node, a command on alarms is done if it changed any. A lock that hangs only in part is not.
pub fn sum_up(action: Action, mut verdicts: Vec<(Name, Verdict)>) -> Verdict {
    const TOLD: usize = 8;
    if let [(_, only)] = &verdicts[..] {
        return only.clone();
    }
    let has = |outcome| verdicts.iter().any(|(_, verdict)| verdict.outcome == outcome);
    let outcome = match (has(Outcome::Unknown), has(Outcome::Done), has(Outcome::Refused)) {
        (true, ..) => Outcome::Unknown,
        (_, true, true) if !action.is_for_alarms() => Outcome::Unknown,
        (_, true, _) => Outcome::Done,
        _ => Outcome::Refused,
    };
    verdicts.sort_by_key(|(_, verdict)| std::cmp::Reverse(verdict.outcome));
    let told = verdicts.iter().take(TOLD).map(|(node, verdict)| format!("{node}: {}", verdict.reason));
    let more = (verdicts.len() > TOLD).then(|| format!("And {} more nodes.", verdicts.len() - TOLD));
    Verdict { outcome, reason: told.chain(more).collect::<Vec<_>>().join(" ") }
}
