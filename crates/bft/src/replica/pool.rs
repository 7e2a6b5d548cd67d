//! The batches that wait to be ordered.

use std::collections::BTreeMap;

use model::{Name, PublicKey, Replication};

use crate::batch::{Batch, BatchHead, Cursor, Fit};
use crate::block::Block;

/// Of one host. A gateway stops well before either.
const MAX_BATCHES: usize = 4_096;
const MAX_BYTES: usize = 32 << 20;

#[derive(Default)]
pub struct Pool(BTreeMap<Name, Queue>);

/// Of one run of one stream, by number.
#[derive(Default)]
struct Queue {
    entries: BTreeMap<u64, Entry>,
    bytes: usize,
}

struct Entry {
    head: BatchHead,
    batch: Batch,
    signer: PublicKey,
}

impl Queue {
    fn retain(&mut self, mut stays: impl FnMut(&Entry) -> bool) {
        self.entries.retain(|_, entry| stays(entry));
        self.bytes = self.entries.values().map(|entry| entry.batch.0.len()).sum();
    }
}

impl Pool {
    /// Only from its signer, who can thus replace nobody else's.
    pub fn add(&mut self, from: &Name, batch: Batch, hosts: &Replication) {
        let Some(head) = batch.head().filter(|head| head.from == *from) else { return };
        let queue = self.0.entry(from.clone()).or_default();
        let run = |head: &BatchHead| (head.chain, head.stream, head.run);
        if queue.entries.first_key_value().is_some_and(|(_, first)| run(&first.head) != run(&head)) {
            *queue = Queue::default();
        }
        let has_room = queue.entries.len() < MAX_BATCHES && queue.bytes < MAX_BYTES;
        if has_room
            && !queue.entries.contains_key(&head.number)
            && let Some(signer) = batch.signer(hosts.keys_of(from.as_str()))
        {
            queue.bytes += batch.0.len();
            queue.entries.insert(head.number, Entry { head, batch, signer });
        }
    }

    pub fn of(&self, host: &Name) -> impl Iterator<Item = &Batch> {
        self.0.get(host).into_iter().flat_map(|queue| queue.entries.values()).map(|entry| &entry.batch)
    }

    pub fn has_any(&self, host: &Name, chain: u64) -> bool {
        self.0.get(host).is_some_and(|queue| queue.entries.values().any(|entry| entry.head.chain == chain))
    }

    /// Without checking its signature again.
    pub fn known_signer(&self, batch: &Batch) -> Option<PublicKey> {
        let head = batch.head()?;
        let entry = self.0.get(&head.from)?.entries.get(&head.number)?;
        (entry.batch == *batch).then_some(entry.signer)
    }

    pub fn drop_used(&mut self, cursors: &BTreeMap<Name, Cursor>) {
        for (queue, cursor) in self.0.iter_mut().filter_map(|(host, queue)| Some((queue, cursors.get(host)?)))
        {
            let is_ahead =
                |head: &BatchHead| cursor.is_open && head.run == cursor.run && head.number >= cursor.next;
            queue.retain(|Entry { head, .. }| head.stream > cursor.stream || is_ahead(head));
        }
    }

    pub fn drop_unlisted(&mut self, hosts: &Replication) {
        for (host, queue) in &mut self.0 {
            queue.retain(|entry| hosts.keys_of(host.as_str()).contains(&entry.signer));
        }
    }

    /// Whether any might be worth a block at once. It is quicker to ask than `gather`.
    pub fn has_urgent(&self) -> bool {
        self.0.values().any(|queue| queue.entries.values().any(|entry| entry.head.is_urgent))
    }

    /// Those that count after `cursors`, from each host in turn, and whether any is urgent.
    pub fn gather(&self, chain: u64, mut cursors: BTreeMap<Name, Cursor>) -> (Vec<Batch>, bool) {
        let (mut batches, mut is_urgent, mut room) = (Vec::new(), false, Block::MAX_BYTES - 256);
        loop {
            let before = batches.len();
            for (host, queue) in &self.0 {
                let cursor = cursors.entry(host.clone()).or_default();
                let fits =
                    |entry: &&Entry| entry.head.chain == chain && Block::weight_of(&entry.batch) <= room;
                let mut candidates =
                    [cursor.next, 0].into_iter().filter_map(|number| queue.entries.get(&number)).filter(fits);
                if let Some(entry) =
                    candidates.find(|entry| matches!(cursor.admit(&entry.head), Fit::Opens | Fit::Continues))
                {
                    batches.push(entry.batch.clone());
                    (is_urgent, room) =
                        (is_urgent || entry.head.is_urgent, room - Block::weight_of(&entry.batch));
                }
            }
            if batches.len() == before {
                return (batches, is_urgent);
            }
        }
    }
}
