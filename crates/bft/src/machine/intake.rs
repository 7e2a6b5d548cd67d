//! The gateways' streams, and what each may submit.

use std::sync::Arc;
use std::time::Duration;

use engine::Input;
use model::{
    Action, Command, Fingerprint, Monotonic, Name, Owner, Quality, Report, Role, SystemAlarm, Verdict,
    WriteResult, show_duration,
};
use serde::{Deserialize, Serialize};

use super::turn::Client;
use super::{Turn, screening};
use crate::batch::{Batch, BatchHead, Submitted};
use crate::facts::{Fact, Picture};

#[derive(Serialize, Deserialize)]
pub struct Standing {
    heard: Monotonic,
    is_silent: bool,
    trouble: Option<String>,
}

impl Turn<'_> {
    pub fn take_from_gateway(&mut self, head: &BatchHead, opens: bool, batch: &Batch) {
        let (gateway, now) = (&head.from, self.state.time.now.monotonic);
        if opens {
            self.end_writes(gateway);
        }
        // Readings from before an outage must not pass for the present, not for one block.
        if head.basis < self.state.time.stepped || now > head.sent + self.hosts.silence() {
            return self.close(gateway);
        }
        let Some(standing) = self.state.gateways.get_mut(gateway) else { return };
        standing.heard = now;
        if opens {
            (standing.is_silent, standing.trouble) = (false, None);
            self.show_standing(gateway);
            self.facts.push(Fact::Picture(self.picture(head).into()));
        }
        for input in batch.inputs() {
            if let Err(deed) = self.take_input(head, input) {
                self.reprove(gateway, &deed);
            }
        }
    }

    /// After a switch of the plant, which may have given devices to a gateway that is silent.
    pub fn follow_hosts(&mut self) {
        let (hosts, heard) = (self.hosts, self.state.time.now.monotonic);
        for gateway in self.state.gateways.keys().cloned().collect::<Vec<_>>() {
            if hosts.gateway(gateway.as_str()).is_none() {
                self.close(&gateway);
                self.state.gateways.remove(&gateway);
            } else if self.state.gateways[&gateway].is_silent {
                self.close(&gateway);
            }
        }
        for gateway in &hosts.gateways {
            let standing = Standing { heard, is_silent: false, trouble: None };
            self.state.gateways.entry(gateway.name.clone()).or_insert(standing);
        }
    }

    pub fn end_block(&mut self) {
        let (now, silence) = (self.state.time.now.monotonic, self.hosts.silence());
        let is_overdue =
            |(_, standing): &(&Name, &Standing)| !standing.is_silent && now > standing.heard + silence;
        let overdue: Vec<_> =
            self.state.gateways.iter().filter(is_overdue).map(|(name, _)| name.clone()).collect();
        overdue.iter().for_each(|gateway| self.close(gateway));
        self.feed(Input::Tick);
        while self.engine.has_backlog() {
            self.feed(Input::Tick);
        }
    }

    fn close(&mut self, gateway: &Name) {
        self.state.cursors.get_mut(gateway).into_iter().for_each(|cursor| cursor.is_open = false);
        self.state.gateways.get_mut(gateway).into_iter().for_each(|standing| standing.is_silent = true);
        self.show_standing(gateway);
        self.end_writes(gateway);
        let (revision, hosts) = (self.engine.revision().clone(), self.hosts);
        for setup in revision.devices() {
            let device = setup.device.name.clone();
            if hosts.gateway_of(device.as_str()).is_some_and(|own| own.name == *gateway) {
                let cause = format!("Nothing has been ordered in time from its gateway, {gateway}.");
                self.feed(Input::Report(Report::Lost { device, fingerprint: setup.fingerprint, cause }));
            }
        }
    }

    fn end_writes(&mut self, gateway: &Name) {
        let open: Vec<_> = self.state.writes.extract_if(.., |_, owing| owing == gateway).collect();
        for (ticket, _) in open {
            let result =
                WriteResult::Unknown(format!("The gateway {gateway} did not say how the write went."));
            self.feed(Input::Report(Report::Written { ticket, result }));
        }
    }

    fn show_standing(&mut self, gateway: &Name) {
        let Some(standing) = self.state.gateways.get(gateway) else { return };
        let silence =
            || format!("None of its inputs was ordered for {}.", show_duration(self.hosts.silence()));
        let finding = standing.is_silent.then(silence).or(standing.trouble.clone());
        self.feed(Input::System(SystemAlarm::Gateway(gateway.clone()), finding));
    }

    fn picture(&self, head: &BatchHead) -> Picture {
        let samples: Vec<_> = self.engine.samples().collect();
        let forced = samples.iter().filter(|sample| sample.forced);
        Picture {
            gateway: head.from.clone(),
            run: head.run,
            edition: self.state.editions.current.clone(),
            forces: forced.filter_map(|sample| Some((sample.tag, self.engine.force(sample.tag)?))).collect(),
            samples,
            locks: self.engine.locks().to_vec(),
            control: self.engine.control().cloned(),
            alarms: self.engine.standing_alarms(),
        }
    }

    /// `None` for a report that a switch of the plant has overtaken. The error reads on from the gateway's name.
    fn fingerprint(&self, head: &BatchHead, device: &Name) -> Result<Option<Fingerprint>, String> {
        if self.state.editions.is_outdated(device, head.edition) {
            return Ok(None);
        }
        let is_own = self.hosts.gateway_of(device.as_str()).is_some_and(|gateway| gateway.name == head.from);
        let setup = self.engine.revision().device(device.as_str()).filter(|_| is_own);
        setup
            .map(|setup| Some(setup.fingerprint))
            .ok_or_else(|| format!("spoke for {device}, which is not its device"))
    }

    /// The error reads on from the gateway's name.
    fn take_input(&mut self, head: &BatchHead, input: Submitted) -> Result<(), String> {
        let (gateway, revision) = (&head.from, self.engine.revision().clone());
        let type_at = |device: &Name, tag| {
            screening::type_at(&revision, device, tag)
                .ok_or_else(|| format!("spoke for a tag that {device} does not have"))
        };
        let grant = self.hosts.gateway(gateway.as_str()).map_or(Role::Viewer, |own| own.grant);
        let report = match input {
            Submitted::Read { device, time, mut readings } => {
                let Some(fingerprint) = self.fingerprint(head, &device)? else { return Ok(()) };
                for reading in &mut readings {
                    screening::raw(type_at(&device, reading.tag)?, &mut reading.value, Quality::Good);
                }
                Report::Read { device, fingerprint, time: screening::time(time), readings }
            }
            Submitted::Observed { device, heard, mut observations } => {
                let Some(fingerprint) = self.fingerprint(head, &device)? else { return Ok(()) };
                for seen in &mut observations {
                    screening::raw(type_at(&device, seen.tag)?, &mut seen.value, seen.quality);
                    seen.time = screening::time(seen.time);
                }
                Report::Observed { device, fingerprint, heard: screening::time(heard), observations }
            }
            Submitted::Lost { device, cause } => {
                let Some(fingerprint) = self.fingerprint(head, &device)? else { return Ok(()) };
                Report::Lost { device, fingerprint, cause: screening::text(cause) }
            }
            Submitted::Unread { device, tags } => {
                let Some(fingerprint) = self.fingerprint(head, &device)? else { return Ok(()) };
                tags.iter().try_for_each(|tag| type_at(&device, *tag).map(drop))?;
                Report::Unread { device, fingerprint, tags }
            }
            Submitted::Restarted(cause) => {
                Report::Restarted(screening::text(format!("On {gateway}: {cause}")))
            }
            Submitted::Written(ticket, result) => match self.state.writes.get(&ticket) {
                None => return Ok(()),
                Some(owing) if owing != gateway => return Err(format!("answered for a write of {owing}")),
                Some(_) => {
                    self.state.writes.remove(&ticket);
                    Report::Written { ticket, result: screening::result(result) }
                }
            },
            Submitted::Command { request, command, is_renewal } => {
                return self.take_command(head, grant, request, *command, is_renewal);
            }
            Submitted::DataTags(tags) if grant < Role::Engineer && !tags.is_empty() => {
                return Err("declared data tags, which its grant does not allow".into());
            }
            Submitted::DataTags(tags) => {
                let tags =
                    tags.into_iter().map(|tag| screening::data_tag(tag, &revision.node.name)).collect();
                if let Some(revision) = self.state.editions.declare(gateway, tags, &revision) {
                    self.facts.push(Fact::Edition(self.state.editions.current.clone()));
                    self.feed(Input::Revision(Arc::new(revision)));
                }
                return Ok(());
            }
            Submitted::Trouble(trouble) => {
                self.state
                    .gateways
                    .entry(gateway.clone())
                    .and_modify(|own| own.trouble = trouble.map(screening::text));
                self.show_standing(gateway);
                return Ok(());
            }
            Submitted::Loaded(_) | Submitted::Accusation(..) => {
                return Err("submitted an input that is a replica's".into());
            }
        };
        self.feed(Input::Report(report));
        Ok(())
    }

    fn take_command(
        &mut self,
        head: &BatchHead,
        grant: Role,
        request: u64,
        command: Command,
        is_renewal: bool,
    ) -> Result<(), String> {
        let gateway = head.from.clone();
        let mut command =
            screening::command(command, grant).ok_or("submitted a command beyond the limits")?;
        let waited = Duration::from_millis(self.state.time.now.monotonic.0.saturating_sub(head.sent.0));
        command.lifetime = command.lifetime.saturating_sub(waited);
        let least = command.action.least_role();
        let verdict = if grant < least {
            let reason = format!(
                "The plant file grants the users of {gateway} the role {grant}, and to {} takes {least}.",
                command.action
            );
            Some(Verdict::refused(reason))
        } else if is_renewal
            && !(command.action == Action::Press && self.engine.is_holding(&command.user, &command.id))
        {
            None
        } else if command.lifetime.is_zero() && !is_renewal {
            Some(Verdict::refused(
                "The deadline passed before the replicas had ordered the command, so nothing was done.",
            ))
        } else {
            self.state.last_ticket.0 += 1;
            let press = (command.action == Action::Press).then(|| (command.user.clone(), command.id.clone()));
            self.state.clients.insert(self.state.last_ticket, Client { gateway, request, press });
            self.feed(Input::Command(self.state.last_ticket, command));
            return Ok(());
        };
        self.facts.push(Fact::Answer { gateway, request, verdict, is_held: false });
        Ok(())
    }
}
