//! What a command would do, or why it may not.

use model::{
    Action, AlarmEvent, Argument, Command, Effect, Hold, Kept, Lock, Name, Remark, Role, Routine,
    RoutineKind, Tag, TagId, TagPath, Timestamp, ValueType, Verdict, counted,
};
use serde::{Deserialize, Serialize};

use crate::alarms::AlarmOrder;
use crate::argument::{self, Setpoint};
use crate::tags::Tags;
use crate::{guards, letting_go};

#[derive(Serialize, Deserialize)]
pub enum Plan {
    /// Decided here; it takes effect once it is on disk.
    Local {
        verdict: Verdict,
        effect: Option<Effect>,
    },
    Device(Order),
    /// Decided once its id is on disk, since alarms move meanwhile.
    Alarms(AlarmOrder),
    /// Likewise, since the press may still be on its way to the disk.
    LetGo(TagId),
    Recipe(Box<Command>),
    /// Other nodes decide.
    Relay(Box<Command>),
    /// The host decides.
    Switchover,
    /// The group's controller decides.
    Group(Box<Command>),
}

/// A write for a device, with the tag as it was when the write was checked.
#[derive(Clone, Serialize, Deserialize)]
pub struct Order {
    pub id: TagId,
    pub tag: Tag,
    pub device: Name,
    pub setpoint: Setpoint,
}

impl Order {
    pub fn confirmed(&self) -> Verdict {
        Verdict::done(format!(
            "{} confirmed {}.",
            self.device,
            self.tag.profile.describe(&self.setpoint.shown)
        ))
    }
}

/// The error is the reason of a refusal.
type Checked = Result<Plan, String>;

/// With the hold that a press starts. `obstacle` is how other holds stand in the way of a write.
pub fn plan(
    now: Timestamp,
    command: &Command,
    tags: &Tags,
    read_only: bool,
    obstacle: Option<String>,
) -> (Plan, Option<Hold>) {
    let Command { action, role, .. } = *command;
    let request = Request { now, command, tags, obstacle };
    let mut hold = None;
    let on_alarms = |event| AlarmOrder::new(event, command, request.remark()).map(Plan::Alarms);
    let checked = match action {
        _ if let Some(reason) = remote_obstacle(command, tags) => Err(reason),
        _ if role < action.least_role() => {
            Err(format!("To {action} takes the role {}, not {role}.", action.least_role()))
        }
        Action::Write => request.write(&command.value, read_only),
        Action::Press => request.press(read_only).map(|(plan, started)| {
            hold = Some(started);
            plan
        }),
        Action::LetGo => request.let_go(),
        Action::Apply => {
            request.only_target().and(recipe(command, tags)).map(|_| Plan::Recipe(command.clone().into()))
        }
        Action::TakeControl | Action::ReturnControl => request.control(),
        Action::Switchover => request.switchover(),
        Action::Initialize
        | Action::Launch
        | Action::Start
        | Action::Stop
        | Action::Land
        | Action::Interrupt
        | Action::Call
        | Action::Enqueue
        | Action::Dequeue
        | Action::Pause
        | Action::Resume
        | Action::Annotate => request.group(),
        Action::Restore => request.restore(),
        Action::Force => request.force(),
        Action::Release => request.release(),
        Action::Lock => request.lock(),
        Action::Unlock => request.unlock(),
        Action::Acknowledge => on_alarms(AlarmEvent::Acknowledged),
        Action::Reset => on_alarms(AlarmEvent::Reset),
        Action::Shelve => on_alarms(AlarmEvent::Shelved),
        Action::Unshelve => on_alarms(AlarmEvent::Unshelved),
        Action::RemoveFromService => on_alarms(AlarmEvent::RemovedFromService),
        Action::ReturnToService => on_alarms(AlarmEvent::ReturnedToService),
    };
    (checked.unwrap_or_else(|reason| Plan::Local { verdict: Verdict::refused(reason), effect: None }), hold)
}

/// Why another node's command is refused, whatever its target. Letting go is never in the way of safety.
fn remote_obstacle(command: &Command, tags: &Tags) -> Option<String> {
    let Command { action, role, .. } = *command;
    let (from, here) = (command.proof.node.as_ref()?, &tags.revision().node.name);
    match &tags.control {
        _ if role < action.least_role() => Some(format!(
            "{here} grants the users of {from} the role {role}, and to {action} takes {}. See grants in the plant file.",
            action.least_role()
        )),
        _ if matches!(action, Action::TakeControl | Action::ReturnControl) => {
            Some(format!("Only a user who is logged in at {here} can do that."))
        }
        Some(by) if action != Action::LetGo => {
            Some(format!("{} has taken local control of {here}. {}", by.user, by.comment).trim_end().into())
        }
        _ => None,
    }
}

/// The recipe that `command` applies, unless it is already plain that it would stop half way.
/// Interlocks are left to each write, since an earlier one may lift them.
pub fn recipe<'t>(command: &Command, tags: &'t Tags) -> Result<&'t Routine, String> {
    let revision = tags.revision();
    let recipe = revision.routine(RoutineKind::Recipe, &command.target);
    let recipe = recipe.ok_or_else(|| format!("There is no recipe \"{}\".", command.target))?;
    for (id, tag) in recipe.settings.iter().filter_map(|setting| revision.find(setting.tag.as_str())) {
        let mut checked = guards::check_demands(tag, command);
        if !recipe.keeps_going {
            let force = tags.force(id).map(|force| format!("{} has forced the tag.", force.user));
            checked = checked.and(guards::check_locks(tag, tags)).and(force.map_or(Ok(()), Err));
        }
        checked.map_err(|reason| format!("Nothing was written. {}: {reason}", tag.path))?;
    }
    Ok(recipe)
}

struct Request<'a> {
    now: Timestamp,
    command: &'a Command,
    tags: &'a Tags,
    obstacle: Option<String>,
}

impl Request<'_> {
    fn write(&self, value: &Argument, read_only: bool) -> Checked {
        let (id, tag) = self.writable_tag()?;
        let setpoint = argument::setpoint(&tag.profile, value)?;
        guards::check_write(tag, &setpoint.shown, self.tags)?;
        guards::check_demands(tag, self.command)?;
        match &tag.profile.device {
            Some(_) if read_only => Err("The host runs read-only, and sends no write.".into()),
            Some(device) => {
                Ok(Plan::Device(Order { id, tag: tag.clone(), device: device.clone(), setpoint }))
            }
            None => done(
                format!("Set to {}.", tag.profile.describe(&setpoint.shown)),
                Effect::Set(self.keep(id, setpoint.shown)),
            ),
        }
    }

    fn press(&self, read_only: bool) -> Result<(Plan, Hold), String> {
        let (id, tag) = self.writable_tag()?;
        if tag.profile.value_type == ValueType::String {
            return Err("Only a bool or a number can be pressed.".into());
        }
        let value = Some(&self.command.value)
            .filter(|value| **value != Argument::None)
            .unwrap_or(&Argument::Whole(1));
        let plan = self.write(value, read_only)?;
        // Letting go passes every guard, so its write is checked now.
        let rest = argument::setpoint(&tag.profile, &Argument::Whole(0))
            .and_then(|rest| guards::check_write(tag, &rest.shown, self.tags).map(|()| rest))
            .map_err(|reason| format!("The tag could not be let go again. {reason}"))?;
        if argument::setpoint(&tag.profile, value)?.raw == rest.raw {
            let rest = tag.profile.describe(&rest.shown);
            return Err(format!("Letting go writes {rest}, so a press must hold another value."));
        }
        let hold = Hold {
            rest: self.keep(id, rest.raw),
            id: self.command.id.clone(),
            path: tag.path.clone(),
            place: letting_go::place(tag),
        };
        Ok((plan, hold))
    }

    fn let_go(&self) -> Checked {
        let (id, _) = self.tag()?;
        let has_no_value = self.command.value == Argument::None;
        has_no_value.then_some(Plan::LetGo(id)).ok_or_else(|| "Letting go takes no value.".into())
    }

    fn restore(&self) -> Checked {
        let (id, tag) = self.writable_tag()?;
        let initial = tag.profile.initial.as_ref().ok_or("The tag has no initial value to go back to.")?;
        guards::check_write(tag, initial, self.tags)?;
        guards::check_demands(tag, self.command)?;
        done(format!("Restored to {}.", tag.profile.describe(initial)), Effect::Restore(id))
    }

    fn force(&self) -> Checked {
        let (id, tag) = self.tag()?;
        let value = argument::showable(&tag.profile, &self.command.value)?;
        guards::check_locks(tag, self.tags)?;
        guards::check_demands(tag, self.command)?;
        done(format!("Forced to {}.", tag.profile.describe(&value)), Effect::Force(self.keep(id, value)))
    }

    fn release(&self) -> Checked {
        let (id, tag) = self.tag()?;
        self.tags.force(id).ok_or("The tag is not forced.")?;
        guards::check_demands(tag, self.command)?;
        done("Released.".into(), Effect::Release(id))
    }

    fn lock(&self) -> Checked {
        let (target, name, existing) = self.named_lock()?;
        let lock = Lock { target, name, by: self.remark() };
        let count = self.tags.revision().tags().iter().filter(|(_, tag)| lock.covers(tag)).count();
        match existing {
            Some(old) => Err(format!(
                "{} has already hung \"{}\" there. Give yours another name.",
                old.by.user, old.name
            )),
            None if count == 0 => Err(format!("There is no tag or folder \"{}\".", lock.target)),
            None if self.tags.locks().len() >= Lock::MAX_COUNT => {
                Err(format!("There are {} locks already.", Lock::MAX_COUNT))
            }
            None => done(format!("\"{}\" locks {}.", lock.name, counted(count, "tag")), Effect::Lock(lock)),
        }
    }

    fn unlock(&self) -> Checked {
        let (target, name, existing) = self.named_lock()?;
        let owner = &existing.ok_or_else(|| format!("No lock \"{name}\" hangs on {target}."))?.by.user;
        if *owner != self.command.user && self.command.role < Role::Engineer {
            return Err(format!("Only {owner}, who hung it, or an engineer may take \"{name}\" off."));
        }
        done(format!("\"{name}\", hung by {owner}, is taken off."), Effect::Unlock(target, name))
    }

    fn control(&self) -> Checked {
        let here = &self.tags.revision().node.name;
        match (self.command.action, &self.tags.control) {
            _ if self.only_target()? != here.as_str() => Err(format!(
                "This is the node {here}. Local control is taken and returned at the node itself."
            )),
            (Action::TakeControl, None) => done(
                format!("{here} now refuses the commands of other nodes."),
                Effect::Control(Some(self.remark())),
            ),
            (Action::TakeControl, Some(by)) => Err(format!("{} has taken local control already.", by.user)),
            (_, Some(_)) => {
                done(format!("{here} takes the commands of other nodes again."), Effect::Control(None))
            }
            (_, None) => Err(format!("{here} is not under local control.")),
        }
    }

    fn switchover(&self) -> Checked {
        let (node, target) = (&self.tags.revision().node, self.only_target()?);
        match node.pairing() {
            None if node.replication().is_some() => {
                Err(format!("{} has replicas, and no standby.", node.name))
            }
            None => Err(format!("{} is a single host, with no standby.", node.name)),
            Some(_) if target == node.name.as_str() => Ok(Plan::Switchover),
            Some(_) => Err(format!("The target of a switchover is the pair's node, which is {}.", node.name)),
        }
    }

    fn group(&self) -> Checked {
        let (name, revision) =
            (self.only_target()?.split('/').next().unwrap_or_default(), self.tags.revision());
        if revision.groups.iter().all(|group| group.name.as_str() != name) {
            return Err(format!("{} has joined no group \"{name}\".", revision.node.name));
        }
        // A lock on the group's folder keeps it from being powered, and never from being made safe.
        let powers = !matches!(
            self.command.action,
            Action::Stop
                | Action::Land
                | Action::Interrupt
                | Action::Dequeue
                | Action::Pause
                | Action::Annotate
        );
        let state = revision.find(&format!("{name}/state")).filter(|_| powers);
        state.map_or(Ok(()), |(_, tag)| guards::check_locks(tag, self.tags))?;
        Ok(Plan::Group(self.command.clone().into()))
    }

    fn named_lock(&self) -> Result<(TagPath, Name, Option<&Lock>), String> {
        let target = self
            .only_target()?
            .trim_end_matches('/')
            .parse()
            .map_err(|error| format!("The target {error}."))?;
        let Argument::Text(name) = &self.command.value else {
            return Err("The value must be the lock's name, such as \"permit 17\".".into());
        };
        let name = name.trim().parse().map_err(|error| format!("The lock's name {error}."))?;
        let existing = self.tags.locks().iter().find(|lock| lock.target == target && lock.name == name);
        Ok((target, name, existing))
    }

    fn only_target(&self) -> Result<&str, String> {
        let Command { target, scope, action, .. } = self.command;
        scope
            .more_targets
            .is_empty()
            .then_some(target.as_str())
            .ok_or_else(|| format!("To {action} takes one target."))
    }

    fn tag(&self) -> Result<(TagId, &Tag), String> {
        let target = self.only_target()?;
        self.tags.revision().find(target).ok_or_else(|| format!("There is no tag \"{target}\"."))
    }

    fn writable_tag(&self) -> Result<(TagId, &Tag), String> {
        let (id, tag) = self.tag()?;
        match self.tags.force(id) {
            _ if !tag.profile.writable => {
                Err("The tag is not writable. The plant file allows that with writable = true.".into())
            }
            Some(force) => Err(format!(
                "{} has forced the tag, which would hide the write. Release it first.",
                force.user
            )),
            None => self.obstacle.clone().map_or(Ok((id, tag)), Err),
        }
    }

    fn keep(&self, tag: TagId, value: model::Value) -> Kept {
        Kept { tag, value, time: self.now, user: self.command.user.clone() }
    }

    fn remark(&self) -> Remark {
        Remark { user: self.command.user.clone(), time: self.now, comment: self.command.comment.clone() }
    }
}

fn done(reason: String, effect: Effect) -> Checked {
    Ok(Plan::Local { verdict: Verdict::done(reason), effect: Some(effect) })
}
