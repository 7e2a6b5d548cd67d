//! Connects the node's member of the tree to its sockets and its store. Once it has started, no call here blocks.

mod clerk;
mod sockets;

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;

use anyhow::{Context, Result};
use cluster::{Input, LinkId, Output};
use model::{Node, Revision};
use store::Keyring;
use tokio::net::TcpListener;
use tokio::runtime::Handle;
use tokio::sync::{Semaphore, mpsc, watch};
use tokio::task::{AbortHandle, JoinSet};
use transport::link::Identity;

pub use clerk::Clerk;
pub use sockets::Sockets;
use sockets::{Terms, Writer};

/// When it is full, sockets are not read.
const NEWS_QUEUE: usize = 256;
/// Of the jobs at the store. The member has at most a few waiting for each node.
const JOBS_AT_ONCE: usize = 3;

pub enum News {
    Writer(LinkId, Writer),
    Input(Input),
}

pub struct Federation {
    runtime: Handle,
    clerk: Arc<Clerk>,
    turns: Arc<Semaphore>,
    terms: watch::Sender<Terms>,
    sockets: Sockets,
    news: mpsc::Receiver<News>,
    writers: HashMap<LinkId, Writer>,
    listening: Option<(SocketAddr, AbortHandle)>,
    /// Dropping it ends them.
    tasks: JoinSet<()>,
}

/// What a node's settings need, taken before anything is changed.
pub struct Footing {
    pub keys: Arc<Keyring>,
    pub identity: Identity,
    listener: Option<std::net::TcpListener>,
}

impl Footing {
    /// `listening` is the address that the host has already.
    pub fn take(node: &Node, keys: Keyring, listening: Option<SocketAddr>) -> Result<Self> {
        let listed = &node.linking.keys;
        let (key, private) = keys.identity(listed);
        if !listed.is_empty() && !listed.contains(&key) {
            tracing::warn!(
                "The plant file does not give {} this host's key, {key}, so no link will stand.",
                node.name
            );
        }
        let identity = Identity::new(private).context("the host's key cannot be used for TLS")?;
        let address = node.linking.link.filter(|address| Some(*address) != listening);
        Ok(Self { keys: Arc::new(keys), identity, listener: address.map(web::Server::bind).transpose()? })
    }
}

impl Federation {
    /// `runtime` is the web server's, not the engine's.
    pub fn start(
        runtime: &Handle,
        clerk: Clerk,
        footing: Footing,
        revision: &Arc<Revision>,
        is_linked: bool,
    ) -> Self {
        let (sender, news) = mpsc::channel(NEWS_QUEUE);
        let (terms, watched) = watch::channel(Terms {
            identity: footing.identity.clone(),
            revision: revision.clone(),
            is_linked,
        });
        let (sockets, clerk, mut tasks) =
            (Sockets { terms: watched, news: sender }, Arc::new(clerk), JoinSet::new());
        tasks.spawn_on(sockets.clone().dial(), runtime);
        tasks.spawn_on(clerk.clone().report(sockets.terms.clone(), sockets.news.clone()), runtime);
        let (turns, writers) = (Arc::new(Semaphore::new(JOBS_AT_ONCE)), HashMap::new());
        let mut this = Self {
            runtime: runtime.clone(),
            clerk,
            turns,
            terms,
            sockets,
            news,
            writers,
            listening: None,
            tasks,
        };
        this.configure(Some(footing), revision);
        this
    }

    pub fn sockets(&self) -> Sockets {
        self.sockets.clone()
    }

    pub fn set_linked(&self, is_linked: bool) {
        self.terms.send_modify(|terms| terms.is_linked = is_linked);
    }

    pub fn listening(&self) -> Option<SocketAddr> {
        self.listening.as_ref().map(|(address, _)| *address)
    }

    /// Without a `footing`, the plant file is the same as before.
    pub fn configure(&mut self, footing: Option<Footing>, revision: &Arc<Revision>) {
        self.terms.send_modify(|terms| terms.revision = revision.clone());
        let Some(Footing { identity, listener, .. }) = footing else { return };
        self.terms.send_modify(|terms| terms.identity = identity);
        let wanted = revision.node.linking.link;
        self.listening.take_if(|(address, _)| Some(*address) != wanted).inspect(|(_, task)| task.abort());
        while self.tasks.try_join_next().is_some() {}
        if let Some((address, listener)) = wanted.zip(listener) {
            let sockets = self.sockets.clone();
            let listen = async move {
                match listener.set_nonblocking(true).and_then(|()| TcpListener::from_std(listener)) {
                    Ok(listener) => sockets.listen(listener).await,
                    Err(error) => tracing::error!("Children cannot connect to {address}: {error}."),
                }
            };
            self.listening = Some((address, self.tasks.spawn_on(listen, &self.runtime)));
            tracing::info!("Children connect to {address}");
        }
    }

    /// Nothing is lost if this is cancelled.
    pub async fn next(&mut self) -> Option<Input> {
        loop {
            match self.news.recv().await? {
                News::Writer(link, writer) => drop(self.writers.insert(link, writer)),
                News::Input(input) => return Some(input),
            }
        }
    }

    /// Gives back what is neither for a socket nor for the store.
    pub fn carry_out(&mut self, output: Output) -> Option<Output> {
        match output {
            Output::Send(link, bytes) => {
                drop(self.writers.get(&link).map(|writer| writer.writes.send(bytes)))
            }
            Output::Close(link) => drop(self.writers.remove(&link)),
            Output::Fetch(request) => self.at_store(move |clerk| clerk.fetch(request)),
            Output::Recall(origin, record) => self.at_store(move |clerk| clerk.recall(origin, record)),
            Output::Keep(origin, parcel) => self.at_store(move |clerk| clerk.keep(origin, *parcel)),
            other => return Some(other),
        }
        None
    }

    fn at_store(&self, job: impl FnOnce(&Clerk) -> Input + Send + 'static) {
        let (clerk, turns, news) = (self.clerk.clone(), self.turns.clone(), self.sockets.news.clone());
        self.runtime.spawn(async move {
            let _turn = turns.acquire().await;
            if let Ok(input) = tokio::task::spawn_blocking(move || job(&clerk)).await {
                let _ = news.send(News::Input(input)).await;
            }
        });
    }
}
