//! One run of the engine with all around it: starting, reloading and stopping.
//!
//! A single host has one term. A host of a pair has one for each time that it is not following the other.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use bft::Wanted;
use model::{Event, EventKind, Name, Revision, SystemAlarm, Timestamp, counted};
use screens::Library;
use store::Store;
use tokio::sync::{mpsc, oneshot, watch};
use web::{Gate, Reload, Services};

use super::federation::{Clerk, Federation, Footing};
use super::outlets::Outlets;
use super::pair::Duty;
use super::reloading::{Cause, FalseFiles, Prepared, Reloads};
use super::revising::Reviser;
use super::switchboard::{Modes, Switchboard};
use super::{Loaded, Premises, Signalled, Storage, checkup, trial};

const REFUSED: &str =
    "The edited plant file was refused, and the one before still runs. The journal says why.";
const FOLLOWING_PAUSE: Duration = Duration::from_secs(10);

pub struct Term<'d> {
    store: Arc<Store>,
    in_force: Arc<Revision>,
    switchboard: Switchboard,
    outlets: Outlets,
    reloads: Reloads,
    requests: mpsc::Receiver<Reload>,
    renewals: mpsc::Receiver<oneshot::Sender<()>>,
    /// Who waits for the screens' data tags. A gateway first puts them to its replicas.
    declaring: Option<oneshot::Sender<()>>,
    /// When a gateway last failed to switch to its replicas' revision.
    failed_to_follow: Option<Instant>,
    duty: Option<&'d mut Duty>,
    speaks_for_node: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    Stopped,
    /// The host has won the lease, or must follow the other.
    NewRole,
    /// The standby is to take the lease.
    Handover,
}

impl<'d> Term<'d> {
    pub fn begin(
        premises: &mut Premises,
        loaded: Loaded,
        Storage { store, receipts, accounts, first_screens, .. }: Storage,
        mut duty: Option<&'d mut Duty>,
    ) -> Result<Self> {
        let (node, sources) = (loaded.node.clone(), loaded.sources.clone());
        let (read_only, simulates, pki) =
            (premises.read_only, premises.source.simulates, premises.pki.clone());
        let footing = Footing::take(&node, store.keyring()?, None)?;
        let reviser = Reviser { store: store.clone(), screens: Arc::new(Library::open(store.drawings())?) };
        let revision = Arc::new(reviser.first_revision(loaded, first_screens)?);
        let ((renew_data_tags, renewals), (reload, requests)) = (mpsc::channel(1), mpsc::channel(1));
        let screens_changed = watch::Sender::new(Timestamp::now().0);
        let clerk = Clerk {
            exchange: store.exchange(),
            accounts: accounts.clone(),
            screens: reviser.screens.clone(),
            screens_changed: screens_changed.clone(),
            renew_data_tags: renew_data_tags.clone(),
        };
        let fence = duty.as_ref().map(|duty| duty.fence()).unwrap_or_default();
        let (keys, speaks_for_node) = (footing.keys.clone(), fence.is_open());
        let federation = Federation::start(&premises.web_runtime, clerk, footing, &revision, speaks_for_node);
        let polls = duty.as_ref().is_none_or(|duty| duty.is_master());
        let inherited = duty.as_mut().map(|duty| std::mem::take(&mut duty.inherited)).unwrap_or_default();
        let gateway = premises.source.gateway(&node);
        let modes = Modes {
            read_only,
            simulates,
            polls,
            fence: fence.clone(),
            inherited,
            gateway: gateway.clone(),
            for_groups: (premises.web_runtime.clone(), renew_data_tags.clone()),
        };
        let (mut switchboard, commands) = Switchboard::start(
            store.clone(),
            receipts,
            revision.clone(),
            modes,
            pki.clone(),
            (federation, keys),
        )?;
        let (live, pair) = (switchboard.live(), duty.as_ref().map(|duty| duty.pair()));
        let outlets = Outlets::start(premises, &store, live.clone(), fence)?;
        outlets.forward(&revision, speaks_for_node);
        duty.iter().for_each(|duty| duty.take_up(live.clone(), switchboard.federation.sockets()));

        let gate = Arc::new(Gate::new(accounts.clone(), store.journal()));
        let services = opcua_server::Services {
            live: live.clone(),
            commands: commands.clone(),
            gate: gate.clone(),
            history: Some(store.history()),
            pair: pair.clone(),
            pki: pki.clone(),
        };
        premises.opcua.start(&node, services)?;
        let host = pair.as_ref().map(|pair| pair.status().host().name.clone()).or(gateway);
        let on_host = host.as_ref().map(|host| format!(" on {host}")).unwrap_or_default();
        let services = Services {
            host: host.unwrap_or(node.name),
            pair,
            read_only,
            simulated: simulates,
            plant_file: premises.source.file.clone(),
            plant_versions: store.plant_versions(),
            reloads: reload,
            commissioning: switchboard.workbench.clone(),
            live,
            commands,
            accounts,
            gate,
            certificates: pki,
            journal: store.journal(),
            history: store.history(),
            trends: store.trends(),
            screens: reviser.screens.clone(),
            screens_changed,
            renew_data_tags,
            reporter: outlets.reporting.reporter(),
            forwarder: outlets.forwarding.forwarder(),
            notifier: outlets.notifying.notifier(),
            groups: switchboard.groups.clone(),
            logs: crate::logging::control(),
            try_on_history: trial::try_on_history,
            read_value: engine::showable,
            drivers: field::drivers(),
        };
        if let Some(server) = &premises.server {
            server.serve(services);
        }

        let modes = [(read_only, ", read-only"), (simulates, ", simulated")];
        let summary = modes
            .iter()
            .filter(|(is_on, _)| *is_on)
            .fold(summarise(&revision), |text, (_, mode)| text + mode);
        let text = format!("Plantward {} started{on_host} with {summary}.", env!("CARGO_PKG_VERSION"));
        note(&store, &revision, EventKind::Host, text, None);
        store.note_revision(revision.clone(), None);
        let reloads = Reloads::new(premises.source.clone(), reviser, sources, revision.hash.clone());
        switchboard.declare(|| reloads.data_tags(&revision));
        Ok(Self {
            store,
            in_force: revision,
            switchboard,
            outlets,
            reloads,
            requests,
            renewals,
            declaring: None,
            failed_to_follow: None,
            duty,
            speaks_for_node,
        })
    }

    pub async fn run(mut self, premises: &mut Premises) -> End {
        let mut checkups = tokio::time::interval(checkup::INTERVAL);
        let end = loop {
            if self.reloads.is_idle() {
                self.next_cause().into_iter().for_each(|cause| self.reloads.begin(cause, &self.in_force));
            }
            let is_idle = self.reloads.is_idle();
            let stirred = async {
                match &mut self.duty {
                    Some(duty) => duty.stirred().await,
                    None => std::future::pending().await,
                }
            };
            let mut is_due = false;
            tokio::select! {
                // What comes during a reload waits, so the last edit is always loaded.
                signalled = premises.signals.next(is_idle) => match signalled {
                    Signalled::Stop => break End::Stopped,
                    Signalled::Reload => self.reloads.begin(Cause::Signal, &self.in_force),
                },
                Some(request) = self.requests.recv(), if is_idle => self.reloads.begin(Cause::Request(request), &self.in_force),
                Some(waiting) = self.renewals.recv(), if is_idle && self.declaring.is_none() => {
                    self.switchboard.declare(|| self.reloads.data_tags(&self.in_force));
                    self.declaring = Some(waiting);
                }
                ended = self.reloads.next(), if !is_idle => {
                    ended.into_iter().for_each(|(cause, prepared)| self.conclude_reload(premises, cause, prepared));
                }
                _ = checkups.tick() => {
                    self.check_up(premises);
                    is_due = true;
                }
                () = stirred => is_due = true,
                () = self.switchboard.turn() => {}
            }
            if (is_due || !self.switchboard.switchovers.is_empty())
                && let Some(end) = self.do_duty()
            {
                break end;
            }
        };
        self.stop(premises, end).await
    }

    fn next_cause(&mut self) -> Option<Cause> {
        let may_try = self.failed_to_follow.is_none_or(|at| at.elapsed() > FOLLOWING_PAUSE);
        let wanted = self.switchboard.wanted().filter(|_| may_try).cloned().map(Cause::Agreed);
        wanted.or_else(|| self.declaring.take_if(|_| !self.switchboard.is_declaring()).map(Cause::DataTags))
    }

    fn conclude_reload(&mut self, premises: &mut Premises, cause: Cause, prepared: Result<Prepared>) {
        let (replaced, began, mut kept_files) = (self.in_force.clone(), Instant::now(), None);
        if prepared.as_ref().is_err_and(|error| error.is::<FalseFiles>()) {
            return self.switchboard.refuse_files();
        }
        let outcome = prepared.and_then(|Prepared { revision, keys, files, checked }| {
            let revision = Arc::new(revision);
            let port = premises.opcua.prepare(&revision.node)?;
            let listening = self.switchboard.federation.listening();
            let footing = keys.map(|keys| Footing::take(&revision.node, keys, listening)).transpose()?;
            premises.reconfigure_web(&revision.node)?;
            port.map_or(Ok(()), |port| premises.opcua.serve(port))?;
            if let (Some(duty), Some(footing)) = (&mut self.duty, &footing) {
                duty.configure(&revision.node, &footing.identity);
            }
            self.switchboard.switch_to(revision.clone(), footing);
            self.outlets.configure(&revision, self.speaks_for_node);
            self.store.note_revision(revision.clone(), cause.user());
            (self.in_force, kept_files) = (revision, files);
            let pause = began.elapsed().as_secs_f64() * 1e3;
            Ok(match checked {
                Some(hash) if hash == self.in_force.hash => "The plant file here is the one in force.".into(),
                Some(hash) => format!("The plant file here is revision {hash:.12}. It is in force once the replicas have loaded it."),
                None => format!("Reloaded {}. The switch took {pause:.1} ms.", summarise(&self.in_force)),
            })
        });
        let is_agreed = matches!(cause, Cause::Agreed(_));
        if is_agreed {
            self.failed_to_follow = outcome.is_err().then(Instant::now);
        }
        if is_agreed && replaced.hash != self.in_force.hash {
            self.switchboard.declare(|| self.reloads.data_tags(&self.in_force));
        }
        let told = outcome.map_err(|error| match cause {
            Cause::DataTags(_) => {
                format!("The screens' data tags are not made until the next reload: {error:#}")
            }
            Cause::Agreed(_) => format!("This gateway cannot switch to the revision in force: {error:#}"),
            _ => format!("The plant file was not reloaded:\n{error:#}"),
        });
        let is_of_the_file = !matches!(cause, Cause::DataTags(_) | Cause::Agreed(Wanted { files: None, .. }));
        if is_of_the_file {
            self.switchboard
                .warn(told.as_ref().err().map(|refusal| if is_agreed { refusal } else { REFUSED }.into()));
        }
        if is_of_the_file || told.is_err() {
            let text = told.clone().unwrap_or_else(|refusal| refusal);
            note(&self.store, &self.in_force, EventKind::Revision, text, cause.user());
        }
        self.reloads.finish(cause, kept_files, replaced, self.in_force.hash.clone(), told);
    }

    fn check_up(&mut self, premises: &Premises) {
        if let Some(finding) = checkup::new_damage(&self.store, &self.in_force) {
            self.switchboard.signal(SystemAlarm::Damage, Some(finding));
        }
        let findings = checkup::findings(&self.store, premises.server.as_deref());
        for (alarm, finding) in findings.into_iter().chain(self.outlets.findings()) {
            self.switchboard.signal(alarm, finding);
        }
    }

    /// Follows the lease. It also shows the pair that the engine's thread is alive.
    fn do_duty(&mut self) -> Option<End> {
        let duty = self.duty.as_mut()?;
        let round = duty.round(self.switchboard.lost_devices());
        for (text, user) in round.notes {
            note(&self.store, &self.in_force, EventKind::Pair, text, user);
        }
        round.findings.into_iter().for_each(|(alarm, finding)| self.switchboard.signal(alarm, finding));
        if std::mem::replace(&mut self.speaks_for_node, round.holds) != round.holds {
            self.switchboard.federation.set_linked(round.holds);
            self.outlets.forward(&self.in_force, round.holds);
        }
        for ticket in std::mem::take(&mut self.switchboard.switchovers) {
            let is_reloading = !self.reloads.is_idle();
            match duty
                .switchover_obstacle()
                .or(is_reloading.then(|| "The plant file is being loaded.".into()))
            {
                Some(obstacle) => self.switchboard.refuse_switchover(ticket, obstacle),
                None => return Some(End::Handover),
            }
        }
        round.end
    }

    async fn stop(self, premises: &mut Premises, end: End) -> End {
        let Self {
            store,
            in_force,
            mut switchboard,
            outlets,
            reloads,
            requests,
            renewals,
            declaring,
            duty,
            ..
        } = self;
        drop((renewals, declaring, requests, reloads));
        let hands_over = duty.as_ref().is_some_and(|duty| duty.wind_down(end));
        if end != End::Stopped || hands_over {
            premises.server.iter().for_each(|server| server.hold_requests());
        }
        if hands_over {
            // The devices are polled until the last moment, so that the pause is short.
            switchboard.finish_commands().await;
            let mut stopped = std::pin::pin!(outlets.stop());
            while tokio::select! { () = &mut stopped => false, () = switchboard.turn() => true } {}
            switchboard.stop().await;
            premises.opcua.stop();
        } else {
            switchboard.stop().await;
            premises.opcua.stop();
            outlets.stop().await;
        }
        if end == End::Stopped {
            note(&store, &in_force, EventKind::Host, "Stopped.".into(), None);
        }
        end
    }
}

fn note(store: &Store, revision: &Revision, kind: EventKind, text: String, user: Option<Name>) {
    tracing::info!("{text}");
    store.journal().append(Event::new(Timestamp::now(), kind, &revision.node.name, text).by(user.as_ref()));
}

fn summarise(revision: &Arc<Revision>) -> String {
    let (devices, own) = (counted(revision.devices().len(), "device"), revision.own().tags().len());
    let copies = Some(revision.tags().len() - own).filter(|count| *count > 0);
    let copies = copies.map(|count| format!(", and {count} of other nodes")).unwrap_or_default();
    format!("revision {:.12}: {devices}, {}{copies}", revision.hash, counted(own, "tag"))
}
