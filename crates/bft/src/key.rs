//! Digests and signatures. Every signature names its purpose, so that none can serve another.

use model::PublicKey;
use ring::digest::SHA256;
use ring::signature::{ED25519, Ed25519KeyPair, KeyPair, UnparsedPublicKey};
use serde::{Deserialize, Serialize};

pub type Digest = [u8; 32];

pub fn digest(bytes: &[u8]) -> Digest {
    ring::digest::digest(&SHA256, bytes).as_ref().try_into().expect("SHA-256 has 32 bytes")
}

/// Enough of a digest to tell things apart that nobody can choose freely.
pub fn shortened(digest: &Digest) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|at| digest[at]))
}

#[derive(Clone, Copy)]
pub enum Purpose {
    Batch,
    Outputs,
    Checkpoint,
}

impl Purpose {
    fn before(self, message: &[u8]) -> Vec<u8> {
        let domain = match self {
            Self::Batch => "plantward bft batch 1",
            Self::Outputs => "plantward bft outputs 1",
            Self::Checkpoint => "plantward bft checkpoint 1",
        };
        [domain.as_bytes(), &[0], message].concat()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature([[u8; 32]; 2]);

impl Signature {
    pub fn is_by(&self, key: &PublicKey, purpose: Purpose, message: &[u8]) -> bool {
        UnparsedPublicKey::new(&ED25519, key.0)
            .verify(&purpose.before(message), self.0.as_flattened())
            .is_ok()
    }
}

impl std::fmt::Display for Signature {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&hex::encode(self.0.as_flattened()))
    }
}

/// A host's Ed25519 key.
pub struct Key {
    pair: Ed25519KeyPair,
    pub(crate) pkcs8: Vec<u8>,
    pub public: PublicKey,
}

impl Key {
    /// `pkcs8` is in the form of RFC 8410, which ends with the seed.
    pub fn new(pkcs8: Vec<u8>) -> Option<Self> {
        let pair = Ed25519KeyPair::from_pkcs8_maybe_unchecked(&pkcs8).ok()?;
        Some(Self { public: PublicKey(pair.public_key().as_ref().try_into().ok()?), pair, pkcs8 })
    }

    pub(crate) fn seed(&self) -> &[u8] {
        &self.pkcs8[self.pkcs8.len() - 32..]
    }

    pub(crate) fn sign(&self, purpose: Purpose, message: &[u8]) -> Signature {
        let signature = self.pair.sign(&purpose.before(message));
        Signature([0, 32].map(|start| std::array::from_fn(|at| signature.as_ref()[start + at])))
    }
}
