//! Encryption under either key. All its randomness follows from one seed, as in SEAL, so a seed must
//! come from the system and serve once. Below, e is noise, times t in BGV, and m is the plaintext.

use super::sample::{self, NOISE_BOUND};
use super::{Plaintext, SecretKey, StackWiper};
use crate::ciphertext::Polynomial;
use crate::divide::Remainder;
use crate::error::Result;
use crate::kernels::secrecy::reveal;
use crate::limb::Limb;
use crate::prime::Term;
use crate::random::{SEED_BYTES, Seed, Stream};
use crate::ring::Ring;
use crate::serialised::Second;

/// Its limbs are prepared for `add_dot`.
pub struct PublicKey(pub(super) [Polynomial; 2]);

impl Ring {
    pub fn public_key(&self, bytes: &[u8]) -> Result<PublicKey> {
        let mut polynomials = self.read_public_key(bytes)?;
        for polynomial in &mut polynomials {
            for (limb, prime) in polynomial.iter_mut().zip(&self.primes) {
                prime.prepare_for_dot(limb, 1);
            }
        }
        Ok(PublicKey(polynomials))
    }

    /// Writes (m − e − a·s, a), with the public seed of the uniform a in place of a.
    pub fn encrypt_with_secret_key(
        &self,
        key: &SecretKey,
        plaintext: &Plaintext,
        seed: &Seed,
        target: &mut [u8],
    ) -> Result<()> {
        let _stack = StackWiper;
        let mut stream = Stream::new(seed, self.kernels);
        let mut public_seed = [0; SEED_BYTES];
        stream.fill(&mut public_seed);
        let public_seed = reveal(public_seed);
        let noise = sample::noise(self, &mut stream);

        let mut first = Polynomial::new();
        for (at, a) in self.uniform(&public_seed, plaintext.limbs).into_iter().enumerate() {
            let prime = &self.primes[at];
            let factor = prime.negated(self.noise_factor());
            let mut terms = vec![Term { words: &noise, bound: NOISE_BOUND, factor }];
            terms.extend(plaintext.terms());
            let mut limb = prime.transformed(prime.sum(&terms));
            let minus_a = Term { words: &a, bound: prime.value, factor: prime.value - 1 };
            prime.add_dot(&mut limb, &[[&prime.reduced(prime.sum(&[minus_a])), &key.0[at]]]);
            first.push(limb);
        }
        self.write(&first, Second::Seeded(&public_seed), plaintext.scale, target)
    }

    /// Writes (m, 0) + (key·u + e)/P, where u is ternary and P is the prime after the last limb.
    pub fn encrypt_with_public_key(
        &self,
        key: &PublicKey,
        plaintext: &Plaintext,
        seed: &Seed,
        target: &mut [u8],
    ) -> Result<()> {
        let _stack = StackWiper;
        let limbs = plaintext.limbs;
        let (primes, divisor) = (&self.primes[..limbs], &self.primes[limbs]);
        let inverses: Vec<u64> = primes.iter().map(|it| it.inverse_of(divisor.value)).collect();
        let mut stream = Stream::new(seed, self.kernels);
        let ternary = sample::ternary(self, &mut stream);
        let u_times = |at: usize, factor: u64| {
            let prime = &self.primes[at];
            prime.transformed(prime.sum(&[Term { words: &ternary, bound: 1, factor }]))
        };
        let divided_u: Polynomial = (0..limbs).map(|at| u_times(at, inverses[at])).collect();
        let last_u = u_times(limbs, 1);

        let [first, second] = [0, 1].map(|side| {
            let noise = sample::noise(self, &mut stream);
            let noise = Term { words: &noise, bound: NOISE_BOUND, factor: self.noise_factor() };
            let mut last = Limb::zeros(self.degree).secret();
            divisor.add_dot(&mut last, &[[&last_u, &key.0[side][limbs]]]);
            let mut last = divisor.coefficients(last);
            divisor.add(&mut last, &divisor.reduced(divisor.sum(&[noise])));
            let remainder = Remainder::new(self, divisor, last);

            let limb = |at: usize| {
                let prime = &primes[at];
                let mut terms = remainder.terms(prime);
                terms.push(Term { factor: prime.product(noise.factor, inverses[at]), ..noise });
                if side == 0 {
                    terms.extend(plaintext.terms());
                }
                let mut limb = prime.transformed(prime.sum(&terms));
                prime.add_dot(&mut limb, &[[&divided_u[at], &key.0[side][at]]]);
                limb
            };
            (0..limbs).map(limb).collect::<Polynomial>()
        });
        self.write(&first, Second::Whole(&second), plaintext.scale, target)
    }
}
