//! Ciphertexts, and the operations on them that need no key.

use crate::error::{Error, Result, require};
use crate::limb::Limb;
use crate::prime::Term;
use crate::ring::Ring;

/// A limb for each of the ring's first primes, in transformed form.
pub(crate) type Polynomial = Vec<Limb>;

/// A division leaves a correction in coefficient form, which SEAL transforms and adds at once. Here
/// it waits, so that the corrections of a whole fold share one transform. The transform is linear,
/// so the bytes come out the same.
pub struct Ciphertext {
    pub(crate) transformed: [Polynomial; 2],
    /// For each polynomial, nothing or a limb of coefficients for each prime, still to be added.
    pub(crate) waiting: [Vec<Limb>; 2],
    /// What CKKS has multiplied the slots by. BGV's is 1.
    pub scale: f64,
}

impl Ciphertext {
    pub(crate) fn new(polynomials: [Polynomial; 2], scale: f64) -> Ciphertext {
        Ciphertext { transformed: polynomials, waiting: Default::default(), scale }
    }

    pub fn limbs(&self) -> usize {
        self.transformed[0].len()
    }

    /// Fails unless `Ring::settle` has left no correction waiting.
    pub(crate) fn polynomials(&self) -> Result<&[Polynomial; 2]> {
        require(self.waiting.iter().all(Vec::is_empty), Error::Misuse("a correction is waiting"))?;
        Ok(&self.transformed)
    }
}

/// Whether a ciphertext's plaintext can be read without a key.
pub(crate) fn is_transparent([_, second]: &[Polynomial; 2]) -> bool {
    second.iter().all(|limb| limb.iter().all(|&word| word == 0))
}

pub(crate) fn require_equal_scales(a: f64, b: f64) -> Result<()> {
    require(a == b, Error::Misuse("scale mismatch"))
}

pub(crate) fn require_equal_limbs(a: usize, b: usize) -> Result<()> {
    require(a == b, Error::Misuse("the operands are at different levels"))
}

impl Ring {
    /// A fresh ciphertext whose polynomials both have these coefficients, each below 2^60.
    pub fn constant(&self, coefficients: &[u64]) -> Result<Ciphertext> {
        let fit =
            coefficients.len() == self.degree && self.kernels.all_below(coefficients, 1 << 60);
        require(fit, Error::Misuse("the coefficients do not fit the ring"))?;
        let term = Term { words: &Limb::copy_of(coefficients), bound: 1 << 60, factor: 1 };
        let primes = &self.primes[..self.limbs()];
        let polynomial = |()| primes.iter().map(|it| it.transformed(it.sum(&[term]))).collect();
        Ok(Ciphertext::new([(); 2].map(polynomial), 1.0))
    }

    pub fn add(&self, target: &mut Ciphertext, other: &Ciphertext) -> Result<()> {
        require_equal_limbs(target.limbs(), other.limbs())?;
        require_equal_scales(target.scale, other.scale)?;
        for side in 0..2 {
            self.add_limbs(&mut target.transformed[side], &other.transformed[side]);
            self.add_limbs(&mut target.waiting[side], &other.waiting[side]);
        }
        Ok(())
    }

    /// No limbs stand for zero.
    pub(crate) fn add_limbs(&self, target: &mut Vec<Limb>, other: &[Limb]) {
        if target.is_empty() {
            return target.extend(other.iter().map(|limb| Limb::copy_of(limb)));
        }
        for ((target, other), prime) in target.iter_mut().zip(other).zip(&self.primes) {
            prime.add(target, other);
        }
    }

    /// Adds the corrections that are waiting.
    pub fn settle(&self, target: &mut Ciphertext) {
        (0..2).for_each(|side| self.settle_side(target, side));
    }

    pub(crate) fn settle_side(&self, target: &mut Ciphertext, side: usize) {
        let limbs = target.transformed[side].iter_mut().zip(target.waiting[side].drain(..));
        for ((limb, correction), prime) in limbs.zip(&self.primes) {
            prime.add(limb, &prime.transformed(correction));
        }
    }

    /// Multiplies by X^(N/2), whose value is i in the first half of the places and −i in the second.
    pub fn turn(&self, target: &mut Ciphertext) {
        self.settle(target);
        for polynomial in &mut target.transformed {
            for (limb, prime) in polynomial.iter_mut().zip(&self.primes) {
                let (first, second) = limb.split_at_mut(self.degree / 2);
                prime.multiply(first, prime.imaginary_unit);
                prime.multiply(second, prime.negated(prime.imaginary_unit));
            }
        }
    }
}
