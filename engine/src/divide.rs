//! Division by a polynomial's last prime P, which ends a key switch, a switch down and an
//! encryption under the public key.
//!
//! With r the remainder modulo P, the quotient is (x − r)/P. CKKS takes r between −P/2 and P/2, and
//! so rounds to the nearest. BGV takes r from 0 up, and adds the k·P that makes it a multiple of t.
//! Modulo each other prime the quotient is then x/P − r/P − k, whose last terms share one transform.

use crate::ciphertext::Ciphertext;
use crate::error::Result;
use crate::limb::Limb;
use crate::prime::{Prime, Term};
use crate::ring::{Ring, Scheme};

pub struct Remainder {
    divisor: u64,
    remainder: Limb,
    /// BGV's k, and its bound t.
    multiple: Option<(Limb, u64)>,
}

impl Remainder {
    /// From the coefficients of the limb of `divisor`.
    pub fn new(ring: &Ring, divisor: &Prime, coefficients: Limb) -> Remainder {
        let (remainder, multiple) = match &ring.scheme {
            Scheme::Ckks(_) => (divisor.centred(coefficients), None),
            Scheme::Bgv(t) => {
                let factor = t.negated(t.inverse_of(divisor.value));
                let multiple =
                    t.sum(&[Term { words: &coefficients, bound: divisor.value, factor }]);
                (coefficients, Some((t.reduced(multiple), t.value)))
            }
        };
        Remainder { divisor: divisor.value, remainder, multiple }
    }

    /// The terms that make x/P the quotient, modulo another prime.
    pub fn terms(&self, prime: &Prime) -> Vec<Term<'_>> {
        let factor = prime.negated(prime.inverse_of(self.divisor));
        let mut terms = vec![Term { words: &self.remainder, bound: self.divisor, factor }];
        if let Some((words, bound)) = &self.multiple {
            terms.push(Term { words, bound: *bound, factor: prime.value - 1 });
        }
        terms
    }
}

impl Ring {
    /// The coefficients of −r/P − k, modulo so many primes, from those of x modulo P.
    pub(crate) fn correction(&self, limbs: usize, divisor: &Prime, last: Limb) -> Vec<Limb> {
        let remainder = Remainder::new(self, divisor, last);
        let limb = |prime: &Prime| prime.reduced(prime.sum(&remainder.terms(prime)));
        self.primes[..limbs].iter().map(limb).collect()
    }

    /// Drops the last limb: BGV's modulus switch, and CKKS's rescaling.
    pub fn switch_down(&self, target: &mut Ciphertext) -> Result<()> {
        let limbs = target.limbs() - 1;
        self.require_level(limbs)?;
        let divisor = &self.primes[limbs];
        for (transformed, waiting) in target.transformed.iter_mut().zip(&mut target.waiting) {
            let mut last = divisor.coefficients(transformed.remove(limbs));
            if let Some(correction) = waiting.pop() {
                divisor.add(&mut last, &correction);
            }
            for part in [&mut *transformed, &mut *waiting] {
                for (limb, prime) in part.iter_mut().zip(&self.primes) {
                    prime.multiply(limb, prime.inverse_of(divisor.value));
                }
            }
            self.add_limbs(waiting, &self.correction(limbs, divisor, last));
        }
        if let Scheme::Ckks(_) = self.scheme {
            target.scale /= divisor.value as f64;
        }
        Ok(())
    }
}
