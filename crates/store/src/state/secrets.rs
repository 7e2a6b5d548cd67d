//! Hashing passwords, making tokens and cookies, and checking codes.

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use model::{AccountError, MAX_PASSWORD_BYTES, MIN_PASSWORD_CHARS, Secret, StorageError, Timestamp};
use sha2::{Digest, Sha256};

/// Argon2id with 19 MiB and two passes. The hash names its parameters, so they can be raised later.
pub fn hash_password(password: &Secret) -> Result<String, AccountError> {
    if password.0.len() > MAX_PASSWORD_BYTES || password.0.chars().count() < MIN_PASSWORD_CHARS {
        return Err(AccountError::PasswordLength);
    }
    let hash = Argon2::default().hash_password(password.0.as_bytes());
    Ok(hash.map_err(|error| StorageError(format!("The password could not be hashed: {error}.")))?.to_string())
}

/// Does the same work without a hash, so that the time does not tell which accounts exist.
pub fn verify_password(password: &Secret, hash: Option<&str>) -> bool {
    match hash.and_then(|hash| PasswordHash::new(hash).ok()) {
        Some(hash) => Argon2::default().verify_password(password.0.as_bytes(), &hash).is_ok(),
        None => {
            std::hint::black_box(Argon2::default().hash_password(password.0.as_bytes()).is_ok());
            false
        }
    }
}

/// 256 random bits. The prefix lets a scanner recognise one that has leaked.
pub fn generate(prefix: &str) -> Result<Secret, StorageError> {
    Ok(Secret(format!("{prefix}{}", hex::encode(random::<32>()?))))
}

fn random<const BYTES: usize>() -> Result<[u8; BYTES], StorageError> {
    let mut bytes = [0; BYTES];
    let filled = getrandom::fill(&mut bytes).map(|()| bytes);
    filled.map_err(|error| StorageError(format!("The system gave no random bytes: {error}.")))
}

pub fn generate_code_key() -> Result<Secret, StorageError> {
    Ok(Secret(totp_rs::Secret::new_stack(random()?).to_base32()))
}

/// The time step for which `code` is right, of the present one and its neighbours. RFC 6238 with its defaults.
pub fn step_of_code(key: &str, code: &str, now: Timestamp) -> Option<i64> {
    let key = totp_rs::Secret::try_from_base32(key).ok()?;
    let codes = totp_rs::Builder::new().with_secret(key).with_skew(1).build().ok()?;
    // Authenticators show a space in the middle.
    let code: String = code.split_whitespace().collect();
    codes.check(&code, u64::try_from(now.0 / 1000).ok()?)?.try_into().ok()
}

/// A fast hash is enough for a secret that cannot be guessed.
pub fn digest(secret: &Secret) -> [u8; 32] {
    Sha256::digest(&secret.0).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_code_of_rfc_6238_is_right_for_one_step_either_way() {
        let key = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
        let step_at = |seconds: i64| step_of_code(key, "081 804", Timestamp(seconds * 1000));
        let steps = [-60, -30, 0, 30, 60].map(|offset| step_at(1_111_111_109 + offset));
        assert_eq!(steps, [None, Some(37_037_036), Some(37_037_036), Some(37_037_036), None]);
    }
}
