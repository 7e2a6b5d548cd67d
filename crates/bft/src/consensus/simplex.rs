//! Commonware's Simplex behind the seam.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::time::Duration;

use bytes::Bytes;
use commonware_actor::Feedback;
use commonware_codec::{DecodeExt, Encode};
use commonware_consensus::simplex::config::{Config, Floor, ForwardPolicy, SkipBudget, SkipPolicy};
use commonware_consensus::simplex::elector::RoundRobin;
use commonware_consensus::simplex::scheme::ed25519::Scheme;
use commonware_consensus::simplex::types::{Activity, Certificate, Context};
use commonware_consensus::simplex::{Engine, Plan};
use commonware_consensus::types::{self, Round, ViewDelta};
use commonware_consensus::{Automaton, CertifiableAutomaton, Relay, Reporter, Viewable};
use commonware_cryptography::ed25519::{PrivateKey, PublicKey};
use commonware_cryptography::sha256::{Digest, Sha256};
use commonware_parallel::Sequential;
use commonware_runtime::buffer::paged::{CacheRef, page_size};
use commonware_runtime::{Handle, Runner, Spawner, Supervisor, tokio as runtime};
use commonware_utils::NonZeroDuration;
use commonware_utils::ordered::Set;
use model::Replication;
use tokio::sync::{mpsc, oneshot};

use super::channels::{CERTIFICATES, Inlets, Seats};
use super::steady::Steady;
use super::{Consensus, Request};
use crate::block::Epoch;
use crate::key::Key;

const BUFFER_BYTES: NonZeroUsize = NonZeroUsize::new(16 << 10).expect("it is not 0");
const MAILBOX: NonZeroUsize = NonZeroUsize::new(256).expect("it is not 0");
const CACHED_PAGES: NonZeroUsize = NonZeroUsize::new(64).expect("it is not 0");
const KEPT_VIEWS: u64 = 16;

type Work<T> = Pin<Box<dyn Future<Output = T> + Send>>;

/// Blocks while `work` runs on the engine's own Tokio runtime, which has one thread. The votes are kept in `dir`.
pub fn with_consensus(
    dir: &Path,
    key: &Key,
    work: impl FnOnce(Box<dyn Consensus>) -> Work<Result<(), String>>,
) -> Result<(), String> {
    let key = PrivateKey::decode(key.seed().to_vec()).map_err(|error| error.to_string())?;
    let config = runtime::Config::new()
        .with_worker_threads(1)
        .with_max_blocking_threads(8)
        .with_storage_directory(dir);
    let run = std::panic::AssertUnwindSafe(|| {
        runtime::Runner::new(config).start(|context| async {
            let simplex = Simplex { context: Steady::new(context), key, dir: dir.into(), running: None };
            tokio::spawn(work(Box::new(simplex))).await.map_err(|error| error.to_string())?
        })
    });
    // The library panics where its disk fails.
    std::panic::catch_unwind(run).unwrap_or_else(|_| Err(failure(dir)))
}

fn failure(dir: &Path) -> String {
    let dir = dir.display();
    format!(
        "The consensus engine has failed. Check the disk that holds {dir}, and that it is this replica's own."
    )
}

struct Simplex {
    context: Steady,
    key: PrivateKey,
    dir: PathBuf,
    running: Option<(Handle<()>, Inlets)>,
}

impl Consensus for Simplex {
    fn begin(&mut self, epoch: Epoch, hosts: &Replication, requests: mpsc::UnboundedSender<Request>) {
        self.running.take().into_iter().for_each(|(task, _)| task.abort());
        let partition = format!("epoch-{}-{:016x}", epoch.number, epoch.tag());
        forget_before(&self.dir, epoch.number);
        let keys = hosts.replicas.iter().map(|replica| PublicKey::decode(replica.keys[0].0.to_vec()).ok());
        let keys: Option<Vec<_>> = keys.collect();
        let namespace = [&b"plantward bft votes 1"[..], &epoch.genesis].concat();
        let signer =
            |keys: &[_]| Scheme::signer(&namespace, Set::from_iter_dedup(keys.to_vec()), self.key.clone());
        let Some((scheme, keys)) = keys.and_then(|keys| Some((signer(&keys)?, keys))) else {
            return tracing::warn!(
                "This replica does not vote: the plant in force lacks its key, or has one that is not valid."
            );
        };
        let seats = Seats::new(keys, self.key.clone().into(), requests.clone());
        let (inlets, [votes, certificates, fetches]) = seats.channels();
        let (patience, moment) = (hosts.patience, Duration::from_millis(1));
        let config = Config {
            scheme,
            elector: RoundRobin::<Sha256>::default(),
            blocker: seats.clone(),
            automaton: seats.clone(),
            relay: seats.clone(),
            reporter: seats,
            track_historical_votes: false,
            strategy: Sequential,
            partition,
            mailbox_size: MAILBOX,
            epoch: types::Epoch::new(epoch.number),
            floor: Floor::Genesis(Digest(epoch.genesis)),
            replay_buffer: BUFFER_BYTES,
            write_buffer: BUFFER_BYTES,
            page_cache: CacheRef::new(page_size(4096), CACHED_PAGES),
            // So close together, a dead leader is waited for once and then skipped.
            leader_timeout: patience,
            certification_timeout: patience + moment,
            skip: SkipPolicy::Enabled { timeout: patience + moment * 2, budget: SkipBudget::Participants },
            timeout_retry: patience,
            view_retention: ViewDelta::new(KEPT_VIEWS),
            fetch_timeout: NonZeroDuration::new_panic(patience),
            fetch_retry_delay: patience / 8,
            forward: ForwardPolicy::Disabled,
        };
        let failure = failure(&self.dir);
        let task =
            self.context.child("epoch").with_attribute("tag", epoch.tag()).spawn(|context| async move {
                let _ =
                    Engine::new(context.child("simplex"), config).start(votes, certificates, fetches).await;
                let _ = requests.send(Request::Failed(failure));
            });
        self.running = Some((task, inlets));
    }

    fn hear(&mut self, from: usize, message: Bytes) {
        if let Some((_, inlets)) = &self.running {
            inlets.pass_on(from, message);
        }
    }
}

/// The epoch before stays, since a restart may come back to it until the new one's checkpoint is on disk.
fn forget_before(dir: &Path, epoch: u64) {
    for entry in dir.read_dir().into_iter().flatten().flatten() {
        let number = entry
            .file_name()
            .to_str()
            .and_then(|name| name.strip_prefix("epoch-")?.split('-').next()?.parse().ok());
        if number.is_some_and(|number: u64| number + 1 < epoch) {
            let _ = std::fs::remove_dir_all(entry.path());
        }
    }
}

impl Automaton for Seats {
    type Context = Context<Digest, PublicKey>;
    type Digest = Digest;

    async fn propose(&mut self, context: Self::Context) -> oneshot::Receiver<Digest> {
        let ((reply, replied), (mut proposal, proposed)) = (oneshot::channel(), oneshot::channel());
        self.ask(Request::Propose { view: context.view().get(), parent: context.parent.1.0, reply });
        tokio::spawn(async move {
            let digest = tokio::select! { digest = replied => digest.ok(), () = proposal.closed() => None };
            digest.map(|digest| proposal.send(Digest(digest)))
        });
        proposed
    }

    async fn verify(&mut self, context: Self::Context, Digest(digest): Digest) -> oneshot::Receiver<bool> {
        let (reply, replied) = oneshot::channel();
        if let Some(leader) = self.position(&context.leader) {
            self.ask(Request::Verify {
                view: context.view().get(),
                leader,
                parent: context.parent.1.0,
                digest,
                reply,
            });
        }
        replied
    }
}

impl CertifiableAutomaton for Seats {
    async fn certify(&mut self, _: Round, Digest(digest): Digest) -> oneshot::Receiver<bool> {
        let (reply, replied) = oneshot::channel();
        self.ask(Request::Keep { digest, reply });
        replied
    }
}

impl Relay for Seats {
    type Digest = Digest;
    type PublicKey = PublicKey;
    type Plan = Plan<PublicKey>;

    /// A leader sends its block as it makes it, and a replica that lacks one asks.
    fn broadcast(&mut self, _: Digest, _: Self::Plan) -> Feedback {
        Feedback::Ok
    }
}

impl Reporter for Seats {
    type Activity = Activity<Scheme, Digest>;

    fn report(&mut self, activity: Self::Activity) -> Feedback {
        if let Activity::Finalization(finalization) = activity {
            let (view, digest) = (finalization.view().get(), finalization.proposal.payload.0);
            let proof = [&[CERTIFICATES][..], &Certificate::Finalization(finalization).encode()].concat();
            self.ask(Request::Final { view, digest, proof: proof.into() });
        }
        Feedback::Ok
    }
}
