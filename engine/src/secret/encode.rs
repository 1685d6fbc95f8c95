//! From slots to the coefficients of a plaintext.

use super::StackWiper;
use crate::error::{Error, Result, require};
use crate::kernels::secrecy::{reveal, sign_mask};
use crate::limb::Limb;
use crate::prime::Term;
use crate::ring::{Ring, Scheme};

const TOO_LARGE: Error = Error::Misuse("a value is too large to encode");
const TOO_MANY: Error = Error::Misuse("there are more values than slots");
pub(super) const OTHER_SCHEME: Error = Error::Misuse("the ring holds the other kind of numbers");

/// A real coefficient may pass a word, so it is cut into a multiple of 2^32 and a rest.
const HIGH_UNIT: u64 = 1 << 32;
const HIGH_BOUND: u64 = 1 << 50;

/// Adding this rounds a double below 2^51 to an integer, and leaves it in the sum's low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

pub struct Plaintext {
    /// Signed coefficients, each with a bound and a factor, which add up to the plaintext's.
    pieces: Vec<(Limb, u64, u64)>,
    /// Of the ciphertext to be made.
    pub limbs: usize,
    pub(super) scale: f64,
}

impl Plaintext {
    pub(super) fn terms(&self) -> impl Iterator<Item = Term<'_>> {
        self.pieces.iter().map(|&(ref words, bound, factor)| Term { words, bound, factor })
    }
}

#[derive(Clone, Copy)]
pub enum Integers<'a> {
    Words(&'a [i64]),
    Doubles(&'a [f64]),
}

impl Ring {
    /// Each must be a whole number between −t/2 and t/2. Slots past the last are zero.
    pub fn encode_integers(&self, integers: Integers) -> Result<Plaintext> {
        let _stack = StackWiper;
        let Scheme::Bgv(t) = &self.scheme else { return Err(OTHER_SCHEME) };
        let values = match integers {
            Integers::Words(words) => self.placed(words.iter().map(|&word| (word, true)), t.value),
            Integers::Doubles(doubles) => self.placed(doubles.iter().map(to_integer), t.value),
        }?;
        let pieces = vec![(t.centred(t.coefficients(values)), t.value / 2, 1)];
        Ok(Plaintext { pieces, limbs: self.limbs(), scale: 1.0 })
    }

    /// Each slot comes with whether it is exact. It goes to its place with t added, to be positive.
    fn placed(&self, slots: impl ExactSizeIterator<Item = (i64, bool)>, t: u64) -> Result<Limb> {
        require(slots.len() <= self.degree, TOO_MANY)?;
        let mut limb = Limb::zeros(self.degree).secret();
        let (values, mut all_fit) = (&mut limb[..], true);
        for ((slot, is_exact), &place) in slots.zip(&self.places) {
            all_fit &= is_exact & (t / 2).wrapping_add_signed(slot).lt(&t);
            values[usize::from(place)] = t.wrapping_add_signed(slot);
        }
        require(reveal(all_fit), TOO_LARGE)?;
        Ok(limb)
    }

    /// Slot j becomes real[j] ± i·imaginary[j], with the sign that X^(N/2) has there.
    pub fn encode_reals(
        &self,
        [real, imaginary]: [&[f64]; 2],
        scale: f64,
        limbs: usize,
    ) -> Result<Plaintext> {
        let _stack = StackWiper;
        let Scheme::Ckks(roots) = &self.scheme else { return Err(OTHER_SCHEME) };
        self.require_level(limbs)?;
        let slots = self.degree / 2;
        require(real.len().max(imaginary.len()) <= slots, TOO_MANY)?;

        let mut low = Limb::zeros(self.degree).secret();
        let (first, second) = bytemuck::cast_slice_mut(&mut low).split_at_mut(slots);
        let factor = scale / slots as f64;
        for (half, values) in [(&mut *first, real), (&mut *second, imaginary)] {
            for (&value, &place) in values.iter().zip(&self.places) {
                half[usize::from(place)] = without_tiny(value) * factor;
            }
        }
        self.kernels.interpolate(first, second, roots);

        let limit = (self.modulus(limbs) / 2.0).min(HIGH_BOUND as f64 * HIGH_UNIT as f64);
        let (mut high, mut all_fit) = (Limb::new(self.degree).secret(), true);
        for (low, high) in low.iter_mut().zip(high.iter_mut()) {
            let coefficient = f64::from_bits(*low);
            all_fit &= coefficient.abs() < limit;
            (*high, *low, _) = cut(coefficient);
        }
        require(reveal(all_fit), TOO_LARGE)?;
        let pieces = vec![(low, HIGH_UNIT, 1), (high, HIGH_BOUND, HIGH_UNIT)];
        Ok(Plaintext { pieces, limbs, scale })
    }
}

/// Rounds a double below 2^82 to high · 2^32 + low, and says whether that is its exact value. Rust's
/// own conversion would branch.
fn cut(value: f64) -> (u64, u64, bool) {
    let units = value / HIGH_UNIT as f64 + ROUNDER;
    let rest = value - (units - ROUNDER) * HIGH_UNIT as f64;
    let signed = |rounded: f64| rounded.to_bits().wrapping_sub(ROUNDER.to_bits());
    (signed(units), signed(rest + ROUNDER), rest + ROUNDER - ROUNDER == rest)
}

/// The integer, and whether it is the double's exact value.
fn to_integer(&double: &f64) -> (i64, bool) {
    let (high, low, is_whole) = cut(double);
    let integer = high.wrapping_mul(HIGH_UNIT).wrapping_add(low) as i64;
    (integer, is_whole & (double.abs() < (1u64 << 62) as f64))
}

/// Makes a value below 2^−200 zero. It would round to that anyway, and on its way it could become a
/// subnormal double, on which processors are slower.
fn without_tiny(value: f64) -> f64 {
    const TINY: u64 = (1023 - 200) << 52;
    f64::from_bits(value.to_bits() & !sign_mask(value.abs().to_bits().wrapping_sub(TINY)))
}
