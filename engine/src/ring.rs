//! A parameter set, with the primes and tables that follow from it.

use crate::error::{Error, Result, require};
use crate::kernels::lanes::MAX_PRODUCTS;
use crate::kernels::{Kernels, blake2, fft, ntt};
use crate::modular::{self, bit_reverse};
use crate::prime::Prime;

const REFUSED: Error = Error::Damaged("the key set's parameters are not valid");

/// How SEAL names a level of the modulus chain in a serialised object.
pub type LevelId = [u64; 4];

pub(crate) enum Scheme {
    /// Integers modulo this prime, t.
    Bgv(Prime),
    Ckks(fft::Roots),
}

pub struct Ring {
    pub(crate) degree: usize,
    pub(crate) kernels: Kernels,
    pub(crate) scheme: Scheme,
    /// The last serves keys alone. A ciphertext has a limb for each of the first few.
    pub(crate) primes: Vec<Prime>,
    /// Where each slot lies in a transformed plaintext.
    pub(crate) places: Vec<u16>,
}

impl Ring {
    /// A plain modulus of 0 means CKKS. The caller answers for the set's security.
    pub fn new(degree: usize, bits: &[u32], plain_modulus: u64, kernels: Kernels) -> Result<Ring> {
        require(
            degree.is_power_of_two() && (ntt::MIN_DEGREE..=1 << 15).contains(&degree),
            REFUSED,
        )?;
        require((2..=MAX_PRODUCTS + 1).contains(&bits.len()), REFUSED)?;
        require(bits.iter().all(|bits| (2..=60).contains(bits)), REFUSED)?;
        let primes = primes_of(degree, bits).ok_or(REFUSED)?;
        let scheme = if plain_modulus == 0 {
            Scheme::Ckks(fft::Roots::new(degree))
        } else {
            let t = plain_modulus;
            require(t < 1 << 60 && t % (2 * degree as u64) == 1, REFUSED)?;
            require(modular::is_prime(t) && !primes.contains(&t), REFUSED)?;
            Scheme::Bgv(Prime::new(t, degree, kernels))
        };
        let places = places_of_slots(degree, &scheme);
        let primes = primes.into_iter().map(|prime| Prime::new(prime, degree, kernels)).collect();
        Ok(Ring { degree, kernels, scheme, primes, places })
    }

    /// The limbs of a fresh ciphertext.
    pub fn limbs(&self) -> usize {
        self.primes.len() - 1
    }

    pub fn level_id(&self, limbs: usize) -> LevelId {
        let (scheme, t) = match &self.scheme {
            Scheme::Ckks(_) => (2, 0),
            Scheme::Bgv(t) => (3, t.value),
        };
        let mut words = vec![scheme, self.degree as u64];
        words.extend(self.primes[..limbs].iter().map(|prime| prime.value));
        words.push(t);
        blake2::short_hash(&words)
    }

    /// What BGV's switches down to so many limbs have multiplied the plaintext by. Otherwise 1.
    pub(crate) fn correction_factor(&self, limbs: usize) -> u64 {
        let Scheme::Bgv(t) = &self.scheme else { return 1 };
        let dropped = self.primes[..self.limbs()].iter().skip(limbs);
        dropped.fold(1, |factor, prime| t.product(factor, t.inverse_of(prime.value)))
    }

    /// What noise is multiplied by: t for BGV, and 1 for CKKS.
    pub(crate) fn noise_factor(&self) -> u64 {
        match &self.scheme {
            Scheme::Bgv(t) => t.value,
            Scheme::Ckks(_) => 1,
        }
    }

    /// The product of so many primes, rounded.
    pub(crate) fn modulus(&self, limbs: usize) -> f64 {
        self.primes[..limbs].iter().map(|prime| prime.value as f64).product()
    }

    /// Fails unless a ciphertext can have so many limbs.
    pub(crate) fn require_level(&self, limbs: usize) -> Result<()> {
        require((1..=self.limbs()).contains(&limbs), REFUSED)?;
        require((self.noise_factor() as f64) < self.modulus(limbs), REFUSED)
    }
}

/// As SEAL chooses them: the largest primes of each size that have a transform, in rising order.
fn primes_of(degree: usize, bits: &[u32]) -> Option<Vec<u64>> {
    let step = 2 * degree as u64;
    let prime_at = |(at, &size): (usize, &u32)| {
        let later_of_its_size = bits[at + 1..].iter().filter(|&&other| other == size).count();
        let candidates = (0..(1u64 << size) / step).rev().map(|multiple| multiple * step + 1);
        let of_its_size = candidates.take_while(|candidate| candidate.ilog2() + 1 == size);
        of_its_size.filter(|&candidate| modular::is_prime(candidate)).nth(later_of_its_size)
    };
    bits.iter().enumerate().map(prime_at).collect()
}

/// Slot j is the value at ψ^(3^j), and BGV's second row has the values at the inverses of those.
/// CKKS keeps the one of each such pair at which X^(N/2) is i.
fn places_of_slots(degree: usize, scheme: &Scheme) -> Vec<u16> {
    let place = |exponent: usize| bit_reverse(exponent / 2, degree) as u16;
    let exponents = std::iter::successors(Some(1), |exponent| Some(exponent * 3 % (2 * degree)));
    let first_row = exponents.clone().take(degree / 2).map(place);
    let second_row = exponents.take(degree / 2).map(|exponent| place(2 * degree - exponent));
    match scheme {
        Scheme::Bgv(_) => first_row.chain(second_row).collect(),
        Scheme::Ckks(_) => first_row.zip(second_row).map(|(a, b)| a.min(b)).collect(),
    }
}
