//! The blocks since the checkpoint before the last, in memory and on disk.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::path::Path;
use std::sync::Arc;

use model::Name;
use tokio::sync::mpsc;

use super::disk::{BlockFile, Change};
use super::executor::Done;
use crate::block::{Block, Place};
use crate::key::Digest;
use crate::wire::MAX_BLOCKS;

/// Beyond this, a replica whose machine does not keep up takes no more, and later takes a checkpoint.
const MAX_BYTES: usize = 256 << 20;
/// Of one sender's blocks that the engine has not asked about.
const MAX_OFFERED: usize = 8;

pub struct Blocks {
    kept: HashMap<Digest, Kept>,
    bytes: usize,
    offered: BTreeMap<Name, VecDeque<Digest>>,
    /// Those that are being stored, and not known to be final.
    undecided: Vec<Digest>,
    file: BlockFile,
}

struct Kept {
    block: Arc<Block>,
    stage: Stage,
}

#[derive(PartialEq)]
enum Stage {
    Offered,
    Storing,
    Stored,
}

impl Blocks {
    pub fn open(dir: &Path, executed: Place, done: mpsc::UnboundedSender<Done>) -> Result<Self, String> {
        let (file, stored) = BlockFile::open(dir, done)?;
        let (kept, offered, undecided) = Default::default();
        let mut blocks = Self { kept, bytes: 0, offered, undecided, file };
        for block in stored {
            let digest = block.digest();
            blocks.undecided.extend(((block.epoch, block.view) > executed.rank()).then_some(digest));
            blocks.bytes += block.weight();
            blocks.kept.insert(digest, Kept { block: block.into(), stage: Stage::Stored });
        }
        Ok(blocks)
    }

    pub fn get(&self, digest: &Digest) -> Option<&Arc<Block>> {
        self.kept.get(digest).map(|kept| &kept.block)
    }

    pub fn is_stored(&self, digest: &Digest) -> bool {
        self.kept.get(digest).is_some_and(|kept| kept.stage == Stage::Stored)
    }

    /// It is dropped again unless `store` is called soon.
    pub fn offer(&mut self, from: &Name, digest: Digest, block: Block) {
        if self.kept.contains_key(&digest) || self.bytes > MAX_BYTES {
            return;
        }
        let offered = self.offered.entry(from.clone()).or_default();
        offered.push_back(digest);
        let oldest = (offered.len() > MAX_OFFERED).then(|| offered.pop_front()).flatten();
        self.bytes += block.weight();
        self.kept.insert(digest, Kept { block: block.into(), stage: Stage::Offered });
        if let Some(oldest) =
            oldest.filter(|oldest| self.kept.get(oldest).is_some_and(|kept| kept.stage == Stage::Offered))
        {
            self.forget(&oldest);
        }
    }

    pub fn store(&mut self, digest: &Digest) {
        if let Some(kept) = self.kept.get_mut(digest).filter(|kept| kept.stage == Stage::Offered) {
            kept.stage = Stage::Storing;
            self.undecided.push(*digest);
            self.file.change(Change::Add(*digest, kept.block.clone()));
        }
    }

    pub fn mark_stored(&mut self, digests: &[Digest]) {
        for digest in digests {
            self.kept.get_mut(digest).into_iter().for_each(|kept| kept.stage = Stage::Stored);
        }
    }

    /// `chain` is final up to `end`. Gives the blocks that have thereby lost, and drops them.
    pub fn decide(&mut self, chain: &[Digest], end: Place) -> Vec<(Digest, Arc<Block>)> {
        let chain: std::collections::HashSet<_> = chain.iter().collect();
        let is_over = |digest: &mut Digest| {
            self.kept.get(digest).is_none_or(|kept| (kept.block.epoch, kept.block.view) <= end.rank())
        };
        let over: Vec<_> =
            self.undecided.extract_if(.., is_over).filter(|digest| !chain.contains(digest)).collect();
        over.iter().for_each(|digest| self.file.change(Change::Remove(*digest)));
        over.into_iter().filter_map(|digest| Some((digest, self.forget(&digest)?))).collect()
    }

    pub fn prune(&mut self, until: (u64, u64)) {
        self.kept.retain(|_, kept| (kept.block.epoch, kept.block.view) > until);
        self.bytes = self.kept.values().map(|kept| kept.block.weight()).sum();
        self.file.change(Change::Prune(until));
    }

    /// The block, and as many of its ancestors after the view `after` as fit an answer.
    pub fn lineage(&self, digest: Digest, after: u64) -> Vec<Block> {
        let parent =
            |kept: &&Kept| self.kept.get(&kept.block.parent).filter(|parent| parent.block.view > after);
        let mut bytes = 0;
        let mut blocks = Vec::new();
        for kept in std::iter::successors(self.kept.get(&digest), parent).take(MAX_BLOCKS) {
            blocks.push(Block::clone(&kept.block));
            bytes += kept.block.weight();
            if bytes >= Block::MAX_BYTES {
                break;
            }
        }
        blocks
    }

    fn forget(&mut self, digest: &Digest) -> Option<Arc<Block>> {
        let kept = self.kept.remove(digest)?;
        self.bytes -= kept.block.weight();
        Some(kept.block)
    }
}
