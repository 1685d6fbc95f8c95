//! Decryption, from the phase c0 + c1·s: the plaintext with its noise.

use super::encode::OTHER_SCHEME;
use super::{SecretKey, StackWiper};
use crate::ciphertext::Ciphertext;
use crate::error::{Error, Result, require};
use crate::kernels::secrecy::sign_mask;
use crate::limb::Limb;
use crate::prime::Term;
use crate::ring::{Ring, Scheme};

const TOO_MANY_LIMBS: Error = Error::Misuse("the ciphertext has not been switched down");
const WRONG_LENGTH: Error = Error::Misuse("the buffer does not fit the slots");

impl Ring {
    /// The phase's coefficients modulo one prime.
    fn phase(&self, key: &SecretKey, ciphertext: &Ciphertext, at: usize) -> Result<Limb> {
        let [first, second] = ciphertext.polynomials()?;
        let mut phase = Limb::copy_of(&first[at]).secret();
        self.primes[at].add_dot(&mut phase, &[[&second[at], &key.0[at]]]);
        Ok(self.primes[at].coefficients(phase))
    }

    /// Fills `slots`, and returns the bits of noise that the ciphertext has to spare.
    pub fn decrypt_integers(
        &self,
        key: &SecretKey,
        ciphertext: &Ciphertext,
        slots: &mut [i64],
    ) -> Result<u32> {
        let _stack = StackWiper;
        let Scheme::Bgv(t) = &self.scheme else { return Err(OTHER_SCHEME) };
        require(ciphertext.limbs() <= 2, TOO_MANY_LIMBS)?;
        require(slots.len() == self.degree, WRONG_LENGTH)?;

        // The phase is low + high·q0, with low below q0 and high below q1. One limb has q1 = 1.
        let (q0, low) = (self.primes[0].value, self.phase(key, ciphertext, 0)?);
        let (q1, mut high) = if ciphertext.limbs() == 1 {
            (1, Limb::zeros(self.degree).secret())
        } else {
            let (prime, second) = (&self.primes[1], self.phase(key, ciphertext, 1)?);
            let factor = prime.inverse_of(q0);
            let difference = prime.sum(&[
                Term { words: &second, bound: prime.value, factor },
                Term { words: &low, bound: q0, factor: prime.negated(factor) },
            ]);
            (prime.value, prime.reduced(difference))
        };

        // A phase past half of the modulus is negative. The largest magnitude is as long as the OR
        // of them all.
        let modulus = u128::from(q0) * u128::from(q1);
        let mut magnitudes: u128 = 0;
        for (&low, high) in low.iter().zip(high.iter_mut()) {
            let phase = u128::from(low) + u128::from(*high) * u128::from(q0);
            let negative = sign_mask(((modulus / 2).wrapping_sub(phase) >> 64) as u64);
            *high = high.wrapping_sub(q1 & negative);
            magnitudes |= phase ^ ((phase ^ (modulus - phase)) & negative as i64 as u128);
        }

        let factor = t.inverse_of(self.correction_factor(ciphertext.limbs()));
        let values = t.centred(t.transformed(t.sum(&[
            Term { words: &low, bound: q0, factor },
            Term { words: &high, bound: q1, factor: t.product(factor, q0) },
        ])));
        let values = &values[..];
        for (slot, &place) in slots.iter_mut().zip(&self.places) {
            *slot = values[usize::from(place)] as i64;
        }
        // The budget is the number of powers of two above the magnitudes, up to half the modulus.
        let is_above = |bit: u32| sign_mask((magnitudes.wrapping_sub(1 << bit) >> 64) as u64) & 1;
        Ok((0..modulus.ilog2()).map(is_above).sum::<u64>() as u32)
    }

    /// Fills the first half of `slots` with the real parts, and the second with the imaginary parts
    /// as `encode_reals` takes them. The scale is left in them.
    pub fn decrypt_reals(
        &self,
        key: &SecretKey,
        ciphertext: &Ciphertext,
        slots: &mut [f64],
    ) -> Result<()> {
        let _stack = StackWiper;
        let Scheme::Ckks(roots) = &self.scheme else { return Err(OTHER_SCHEME) };
        require(ciphertext.limbs() == 1, TOO_MANY_LIMBS)?;
        require(slots.len() == self.degree, WRONG_LENGTH)?;

        let mut phase = self.primes[0].centred(self.phase(key, ciphertext, 0)?);
        for word in phase.iter_mut() {
            *word = (*word as i64 as f64).to_bits();
        }
        let (real, imaginary) = bytemuck::cast_slice_mut(&mut phase).split_at_mut(self.degree / 2);
        self.kernels.evaluate(real, imaginary, roots);
        for (slots, values) in slots.chunks_exact_mut(self.degree / 2).zip([real, imaginary]) {
            for (slot, &place) in slots.iter_mut().zip(&self.places) {
                *slot = values[usize::from(place)];
            }
        }
        Ok(())
    }
}
