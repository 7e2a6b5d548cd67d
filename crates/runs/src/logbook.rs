//! The run log. It follows what the satellites do, so it is right whoever commands them.

use std::collections::BTreeMap;

use constellation::{Peer, State};
use model::{Importance, Outcome, Timestamp, Verdict};
use serde_json::Value as Json;

use crate::roster::{Roster, Satellite};
use crate::view::{Run, RunEnding, RunMember, RunRemark, RunSummary};

/// Of reasons, and of notes, in one run.
pub const MAX_REMARKS: usize = 200;

#[derive(Default)]
pub struct Logbook {
    /// The newest, which is open until it has `ended`.
    pub last: Option<Run>,
    /// It was open before the host started, and its satellites are still being found.
    pub is_resumed: bool,
    /// This controller is starting it, so that nobody may be running yet.
    pub is_starting: bool,
    /// The satellites have yet to be told to go safe.
    pub wants_interrupt: bool,
    /// It was aborted by a satellite's failure, and not by somebody's decision.
    pub was_failure: bool,
    pub unstored: BTreeMap<i64, Run>,
    /// For the journal.
    pub news: Vec<String>,
}

pub fn remark(text: impl Into<String>, user: Option<&model::Name>) -> RunRemark {
    RunRemark { time: Timestamp::now().to_string(), user: user.map(ToString::to_string), text: text.into() }
}

impl Logbook {
    pub fn open(&self) -> Option<&Run> {
        self.last.as_ref().filter(|run| run.summary.ended.is_none())
    }

    pub fn next_number(&self) -> i64 {
        self.last.as_ref().map_or(1, |run| run.summary.number + 1)
    }

    pub fn change(&mut self, change: impl FnOnce(&mut Run)) {
        if let Some(run) = &mut self.last {
            change(run);
            self.unstored.insert(run.summary.number, run.clone());
        }
    }

    pub fn begin(
        &mut self,
        roster: &Roster,
        (id, user, parameters): (String, Option<String>, BTreeMap<String, Json>),
        takes_part: impl Fn(&Satellite) -> bool,
    ) {
        self.news.push(format!("The run {id} has started."));
        let summary = RunSummary {
            number: self.next_number(),
            id,
            started: Timestamp::now().to_string(),
            ended: None,
            ending: None,
            user,
            degraded: false,
            reasons: Vec::new(),
            notes: Vec::new(),
            parameters,
        };
        let mut members: Vec<_> = roster.alive().map(|one| member(roster, one, takes_part(one))).collect();
        members.sort_by(|a, b| a.name.cmp(&b.name));
        (self.last, self.was_failure) = (Some(Run { summary, members }), false);
        self.change(|_| ());
        for importance in [Importance::Essential, Importance::Desired] {
            roster.lacking(importance, State::is_aloft).into_iter().for_each(|lack| self.degrade(lack));
        }
    }

    fn give_reason(&mut self, word: &str, reason: String) {
        let Some(run) = self.open().filter(|run| run.summary.reasons.len() < MAX_REMARKS) else { return };
        self.news.push(format!("The run {} is {word}. {reason}", run.summary.id));
        self.change(|run| run.summary.reasons.push(remark(reason, None)));
    }

    fn degrade(&mut self, reason: String) {
        self.change(|run| run.summary.degraded = true);
        self.give_reason("degraded", reason);
    }

    pub fn is_aborted(&self) -> bool {
        self.last.as_ref().is_some_and(|run| run.summary.ending == Some(RunEnding::Aborted))
    }

    pub fn abort(&mut self, reason: String, is_failure: bool) {
        // Somebody who steps in after a failure does not want a restart either.
        self.was_failure &= is_failure;
        if self.open().is_some() {
            if !self.is_aborted() {
                (self.wants_interrupt, self.was_failure) = (true, is_failure);
            }
            self.change(|run| run.summary.ending = Some(RunEnding::Aborted));
            self.give_reason("aborted", reason);
        }
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.open()?.members.iter().position(|member| member.name.eq_ignore_ascii_case(name))
    }

    fn lose(&mut self, position: usize, how: &str) {
        let Some(member) = self.open().map(|run| &run.members[position]).filter(|member| !member.lost) else {
            return;
        };
        let (reason, importance) = (format!("{} {how}", member.name), member.importance.parse());
        // One that was not started matters only as far as the satellites themselves take it.
        let is_essential = importance == Ok(Importance::Essential) && member.took_part;
        self.change(|run| run.members[position].lost = true);
        if is_essential {
            self.abort(reason, true);
        } else if importance != Ok(Importance::Optional) {
            self.degrade(reason);
        }
    }

    /// A satellite has changed its state, or has left.
    pub fn notice(&mut self, peer: &Peer, has_left: bool) {
        let Some(position) = self.position(peer.name.as_str()).filter(|_| !self.is_resumed) else { return };
        let status = peer.status.trim_end_matches('.');
        match peer.state {
            _ if has_left => self.lose(position, "has left."),
            State::Dead => self.lose(position, &format!("is lost: {status}.")),
            State::Error => self.lose(position, &format!("has failed: {status}.")),
            State::Interrupting | State::Safe if !self.is_aborted() => {
                self.lose(position, &format!("has gone safe: {status}."));
            }
            _ => {}
        }
    }

    /// A satellite has been found, for the first time or after it has started again.
    pub fn welcome(&mut self, roster: &Roster, satellite: &Satellite) {
        let name = satellite.peer.name.as_str();
        if self.open().is_none() || self.position(name).is_some() {
            return;
        }
        self.change(|run| run.members.push(member(roster, satellite, false)));
        if roster.importance(&satellite.peer) != Importance::Optional {
            self.degrade(format!("{name} has joined."));
        }
    }

    /// This controller's start is over. Whoever is not running now has not come along.
    pub fn started(&mut self, roster: &Roster, verdict: &Verdict) {
        self.is_starting = false;
        let members = self.open().map(|run| run.members.clone()).unwrap_or_default();
        for (position, member) in members.iter().enumerate().filter(|(_, member)| member.took_part) {
            if verdict.outcome != Outcome::Done
                && !roster.find(&member.name).is_some_and(Satellite::is_running)
            {
                self.lose(position, &format!("has not started. {}", verdict.reason));
            }
        }
        // An interruption may have come before its turn to start.
        self.wants_interrupt |= self.is_aborted();
    }

    /// One satellite has been started into the open run.
    pub fn admit(&mut self, name: &constellation::Name, verdict: &Verdict) {
        if let Some(position) = self.position(name.as_str()).filter(|_| verdict.outcome == Outcome::Done) {
            self.change(|run| (run.members[position].took_part, run.members[position].lost) = (true, false));
        }
    }

    /// After a restart, once there has been time to find everyone.
    pub fn settle(&mut self, roster: &Roster) {
        let Some(run) = self.open().filter(|_| self.is_resumed).cloned() else { return };
        self.is_resumed = false;
        if !roster.alive().any(|satellite| satellite.run.as_ref() == Some(&run.summary.id)) {
            return self.end(RunEnding::Unobserved);
        }
        for (position, member) in run.members.iter().enumerate().filter(|(_, member)| member.took_part) {
            match roster.find(&member.name).map(|satellite| &satellite.peer) {
                Some(peer) if peer.state != State::New => self.notice(peer, false),
                _ => self.lose(position, "was lost while Plantward was away."),
            }
        }
    }

    fn end(&mut self, ending: RunEnding) {
        let Some(run) = self.open() else { return };
        let ending = run.summary.ending.unwrap_or(ending);
        self.news.push(format!(
            "The run {} has ended: {}.",
            run.summary.id,
            describe(ending, run.summary.degraded)
        ));
        self.change(|run| {
            (run.summary.ended, run.summary.ending) = (Some(Timestamp::now().to_string()), Some(ending))
        });
    }

    /// Ends a run that nobody is in any more, and opens one that another controller has started.
    pub fn follow(&mut self, roster: &Roster) {
        if self.is_starting || self.is_resumed {
            return;
        }
        if let Some(run) = self.open() {
            let is_in_it =
                |one: &Satellite| one.is_running() && one.run.as_ref().is_none_or(|id| *id == run.summary.id);
            if roster.alive().any(is_in_it) {
                return;
            }
            if run.members.iter().all(|member| member.lost || !member.took_part) && !self.is_aborted() {
                self.abort("No satellite is left in it.".into(), true);
            }
            return self.end(RunEnding::Completed);
        }
        if let Some(id) =
            roster.alive().filter(|one| one.peer.state == State::Run).find_map(|one| one.run.clone())
        {
            self.begin(roster, (id, None, BTreeMap::new()), |satellite| satellite.peer.state.is_aloft());
        }
    }
}

pub fn describe(ending: RunEnding, is_degraded: bool) -> &'static str {
    match ending {
        RunEnding::Completed if is_degraded => "completed, degraded",
        RunEnding::Completed => "completed",
        RunEnding::Aborted => "aborted",
        RunEnding::Unobserved => "it ended while Plantward was away",
    }
}

fn member(roster: &Roster, satellite: &Satellite, took_part: bool) -> RunMember {
    RunMember {
        name: satellite.peer.name.to_string(),
        importance: roster.importance(&satellite.peer).to_string(),
        took_part,
        lost: satellite.peer.state.has_failed(),
        config: satellite.config.clone(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interruption_after_a_failure_rules_a_restart_out() {
        let plan = model::Group::new("lab".parse().unwrap(), "main".parse().unwrap()).into();
        let roster = Roster { plan, satellites: BTreeMap::new(), metrics: BTreeMap::new() };
        let mut logbook = Logbook::default();
        logbook.begin(&roster, ("run_1".into(), None, BTreeMap::new()), |_| true);
        logbook.abort("Mariner.one has failed.".into(), true);
        assert!(logbook.was_failure);
        logbook.abort("ada interrupted it.".into(), false);
        logbook.abort("Mariner.two has failed.".into(), true);
        assert!(!logbook.was_failure);
    }
}
