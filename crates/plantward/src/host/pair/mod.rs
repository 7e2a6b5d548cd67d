//! A host of a pair. It either follows the other host's store, or has a term on its own.
//!
//! The lease has a thread to itself, so that no load makes a vote late. It stops asking for votes when the
//! engine's thread or the disk gives no sign of life.

mod access;
mod ballots;
mod channel;
mod door;
mod duty;
mod feeding;
mod findings;
mod following;
mod hook;
mod memory;
mod pulse;
mod reach;
mod seat;
mod standing_by;
mod status;
mod understudy;
mod values;
mod witness;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use model::{Accounts, Side};
use tokio::runtime::Builder;

use super::federation::Footing;
use super::term::{End, Term};
use super::{Loaded, Premises, Source, with_runtimes};
use access::Access;
pub use duty::Duty;
use hook::Hook;
use seat::Seat;
use standing_by::Succession;
pub use witness::run_witness;

/// Runs until SIGTERM or SIGINT. `on_ready` is called when the host first has accounts to show.
pub fn run_in_pair(
    source: Source,
    loaded: Loaded,
    side: Side,
    dir: &Path,
    read_only: bool,
    on_role: Option<PathBuf>,
    on_ready: impl FnOnce(&dyn Accounts, &str) -> Result<()>,
) -> Result<()> {
    field::tether_sockets();
    let lease_runtime =
        Builder::new_multi_thread().worker_threads(1).thread_name("lease").enable_all().build()?;
    let ended = with_runtimes(async |web_runtime| {
        let footing = Footing::take(&loaded.node, store::Keyring::open(dir)?, None)?;
        let seat = Arc::new(Seat::take(&loaded.node, side, footing.identity, dir)?);
        let link = web::Server::bind(seat.pairing().host(side).link)?;
        let access = Arc::new(Access(seat.clone()));
        let mut premises = Premises::take(source, &loaded.node, dir, read_only, web_runtime, Some(access))?;
        if loaded.node.opcua.is_some() {
            let own = premises.pki.own_certificate().map_err(anyhow::Error::msg)?;
            seat.tell(|tidings| tidings.opcua_uri = transport::pki::application_uri(&own));
        }
        let hook = on_role.map(|program| Hook::start(program, seat.clone())).transpose()?;
        {
            let _inside = lease_runtime.enter();
            door::open(link, seat.clone(), &premises).context("cannot listen for the other host")?;
            ballots::start(&seat, &loaded.plant);
        }
        premises.web_runtime.spawn(reach::watch_beacons(seat.clone()));
        let url = premises.announce();
        let ended = take_turns(&mut premises, &seat, loaded, |accounts| on_ready(accounts, &url)).await;
        seat.leave();
        hook.into_iter().for_each(Hook::finish);
        premises.leave().await;
        ended
    });
    lease_runtime.shutdown_background();
    ended
}

async fn take_turns(
    premises: &mut Premises,
    seat: &Arc<Seat>,
    loaded: Loaded,
    on_ready: impl FnOnce(&dyn Accounts) -> Result<()>,
) -> Result<()> {
    let (mut own_plant, mut on_ready, mut heritage) = (Some(loaded), Some(on_ready), Default::default());
    loop {
        let Some(Succession { loaded, values }) =
            standing_by::stand_by(premises, seat, own_plant.take(), heritage).await?
        else {
            return Ok(());
        };
        if let Err(error) = premises.reconfigure_web(&loaded.node) {
            tracing::warn!("The plant file's web settings are not in force. {error:#}");
        }
        let (mut duty, storage) = Duty::begin(seat, &premises.dir, values.clone())?;
        // A host that only waits changes no plant, and has nothing of its own to pass on.
        (own_plant, heritage) =
            if duty.is_master() { Default::default() } else { (Some(loaded.clone()), values) };
        let accounts = storage.accounts.clone();
        let term = Term::begin(premises, loaded, storage, Some(&mut duty))?;
        on_ready.take_if(|_| own_plant.is_none()).map_or(Ok(()), |on_ready| on_ready(&*accounts))?;
        let end = term.run(premises).await;
        if let Some(server) = &premises.server
            && (end != End::Stopped || duty.wind_down(end))
        {
            server.withdraw();
        }
        own_plant.take_if(|_| duty.has_reloaded);
        let has_offered = duty.end(end).await;
        match end {
            // It stands by for a last moment, to pass on the requests that it holds.
            End::Stopped if has_offered => seat.leave(),
            End::Stopped => return Ok(()),
            End::NewRole | End::Handover => {}
        }
    }
}
