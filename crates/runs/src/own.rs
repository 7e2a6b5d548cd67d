//! Plantward as a satellite: it sets the plant's tags at launch, and makes them safe.

use std::sync::Weak;

use constellation::{Context, Instrument, Name, Outcome, Role};
use model::{Action, Argument, Command, CommandId, Group};

use crate::Controller;

/// None unless the plant file gives it something to do.
pub fn name(plan: &Group) -> Option<Name> {
    let has_work = plan.on_launch.is_some() || plan.on_safe.is_some() || !plan.interrupt_on.is_empty();
    let node = plan.node.as_str().replace(|character: char| !character.is_alphanumeric(), "_");
    has_work.then(|| format!("Plantward.{node}").parse().ok()).flatten()
}

pub struct OwnPlant(pub Weak<Controller>);

impl OwnPlant {
    fn apply(&self, choose: impl Fn(&Group) -> &Option<model::Name>) -> Outcome {
        let controller = self.0.upgrade().ok_or("Plantward is stopping")?;
        let plan = controller.plan();
        let Some(recipe) = choose(&plan) else { return Ok(()) };
        let command = Command {
            id: CommandId::fresh("group"),
            user: plan.user(),
            role: model::Role::Operator,
            action: Action::Apply,
            target: recipe.to_string(),
            value: Argument::None,
            comment: String::new(),
            lifetime: Command::DEFAULT_LIFETIME,
            scope: Default::default(),
            proof: Default::default(),
        };
        let verdict = controller.around.runtime.block_on(controller.around.plant.submit(command));
        match verdict.outcome {
            model::Outcome::Done => Ok(()),
            outcome => Err(format!("the recipe {recipe} ended {outcome}. {}", verdict.reason).into()),
        }
    }

    fn refuse_while_alarmed(&self) -> Outcome {
        self.0.upgrade().and_then(|controller| controller.alarm()).map_or(Ok(()), |alarm| Err(alarm.into()))
    }
}

impl Instrument for OwnPlant {
    /// So that a run goes on when Plantward stops.
    const ROLE: Role = Role::Transient;

    fn launch(&mut self, _: &mut Context) -> Outcome {
        self.refuse_while_alarmed()?;
        self.apply(|plan| &plan.on_launch)
    }

    fn land(&mut self, _: &mut Context) -> Outcome {
        self.apply(|plan| &plan.on_safe)
    }

    fn start(&mut self, _: &str, _: &mut Context) -> Outcome {
        self.refuse_while_alarmed()
    }
}
