//! All that touches a secret: a secret key, a plaintext, or the randomness of an encryption.
//!
//! No branch and no index here depends on one, and every limb that holds one is wiped when it is
//! dropped. `reveal` marks the three things that may show: whether an input was refused, the seed
//! that is stored with a ciphertext, and which random draws were thrown away.

mod decrypt;
mod encode;
mod encrypt;
mod sample;
#[cfg(test)]
mod tests;

pub use encode::{Integers, Plaintext};
pub use encrypt::PublicKey;

use crate::ciphertext::Polynomial;
use crate::error::Result;
use crate::ring::Ring;

/// Its limbs are prepared for `add_dot`.
pub struct SecretKey(Polynomial);

impl Ring {
    pub fn secret_key(&self, bytes: &[u8]) -> Result<SecretKey> {
        let _stack = StackWiper;
        let mut limbs = self.read_secret_key(bytes)?;
        limbs.truncate(self.limbs());
        for (limb, prime) in limbs.iter_mut().zip(&self.primes) {
            prime.prepare_for_dot(limb, 1);
        }
        Ok(SecretKey(limbs))
    }
}

/// When it is dropped, it overwrites the stack on which the calls before it spilled their registers.
struct StackWiper;

impl Drop for StackWiper {
    #[inline(never)]
    fn drop(&mut self) {
        let mut stack = [0u64; 4096];
        zeroize::optimization_barrier(&&mut stack);
    }
}
