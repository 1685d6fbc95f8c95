//! Polynomials modulo X^N + 1 and one prime.

use crate::kernels::Kernels;
use crate::kernels::lanes::{MONTGOMERY_BITS, Modulus};
use crate::kernels::ntt::Twiddles;
use crate::kernels::pointwise::{Product, Summand};
use crate::limb::Limb;
use crate::modular::{self, bit_reverse};

pub struct Prime {
    pub value: u64,
    /// ψ^(N/2), a square root of −1.
    pub imaginary_unit: u64,
    modulus: Modulus,
    kernels: Kernels,
    forward: Twiddles,
    inverse: Twiddles,
}

/// A polynomial with signed coefficients, times a factor.
#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub words: &'a Limb,
    /// No coefficient's magnitude is larger. It is at most 2^61.
    pub bound: u64,
    pub factor: u64,
}

impl Prime {
    /// `value` must be a prime below 2^60 that is 1 modulo 2 · degree.
    pub fn new(value: u64, degree: usize, kernels: Kernels) -> Prime {
        let modulus = Modulus::new(value);
        let root = modular::least_root(degree as u64, value);
        let next = |&power: &u64| Some(modular::multiply(power, root, value));
        let powers: Vec<u64> = std::iter::successors(Some(1), next).take(degree).collect();
        let per_degree = modular::inverse(degree as u64, value);
        let forward_twiddle = |index| powers[bit_reverse(index, degree)];
        // Since ψ^N = −1, the inverse of ψ^k is −ψ^(N − k).
        let inverse_twiddle = |index| match index {
            0 => per_degree,
            1 => modular::multiply(value - powers[degree / 2], per_degree, value),
            _ => value - powers[degree - bit_reverse(index, degree)],
        };
        let prepared = |twiddle| kernels.factor(twiddle, modulus);
        Prime {
            value,
            imaginary_unit: powers[degree / 2],
            modulus,
            kernels,
            forward: (0..degree).map(forward_twiddle).map(prepared).collect(),
            inverse: (0..degree).map(inverse_twiddle).map(prepared).collect(),
        }
    }

    pub fn product(&self, a: u64, b: u64) -> u64 {
        modular::multiply(a, b, self.value)
    }

    pub fn inverse_of(&self, value: u64) -> u64 {
        modular::inverse(value, self.value)
    }

    pub fn negated(&self, value: u64) -> u64 {
        self.product(value, self.value - 1)
    }

    /// From coefficients below 8p to values.
    pub fn transformed(&self, mut limb: Limb) -> Limb {
        self.kernels.forward(&mut limb, &self.forward, self.modulus);
        limb
    }

    /// From values below 4p to coefficients.
    pub fn coefficients(&self, mut limb: Limb) -> Limb {
        self.kernels.inverse(&mut limb, &self.inverse, self.modulus);
        limb
    }

    pub fn add(&self, target: &mut [u64], other: &[u64]) {
        self.kernels.add(target, other, self.modulus);
    }

    pub fn multiply(&self, target: &mut [u64], factor: u64) {
        self.kernels.multiply(target, self.kernels.factor(factor, self.modulus), self.modulus);
    }

    /// From words below 4p.
    pub fn reduced(&self, mut limb: Limb) -> Limb {
        self.kernels.reduce(&mut limb, self.modulus);
        limb
    }

    /// From any words.
    pub fn reduce_words(&self, target: &mut [u64]) {
        self.kernels.reduce_words(target, self.modulus);
    }

    /// To signed words between −p/2 and p/2.
    pub fn centred(&self, mut limb: Limb) -> Limb {
        self.kernels.centre(&mut limb, self.modulus);
        limb
    }

    /// Words below 4p, which are secret if a term is.
    pub fn sum(&self, terms: &[Term]) -> Limb {
        let summands: Vec<Summand> = terms.iter().map(|term| self.summand(term)).collect();
        let is_secret = terms.iter().any(|term| term.words.is_secret());
        let mut sum = Limb::new(terms[0].words.len()).secret_if(is_secret);
        self.kernels.sum(&mut sum, &summands, self.modulus);
        sum
    }

    /// A multiple of p makes the words positive. Small ones times ±1 need no multiplication.
    fn summand<'a>(&self, &Term { words, bound, factor }: &Term<'a>) -> Summand<'a> {
        let (p, factor) = (self.value, factor % self.value);
        if bound < 2 * p && factor == 1 {
            Summand { words, flip: 0, offset: 2 * p, factor: None }
        } else if bound < 2 * p && factor == p - 1 {
            Summand { words, flip: u64::MAX, offset: 2 * p + 1, factor: None }
        } else {
            let factor = Some(self.kernels.factor(factor, self.modulus));
            Summand { words, flip: 0, offset: bound.next_multiple_of(p), factor }
        }
    }

    /// Multiplies a key by `factor`, and by the 2^60 that `add_dot` divides by.
    pub fn prepare_for_dot(&self, key: &mut [u64], factor: u64) {
        self.multiply(key, self.product(factor, 1 << MONTGOMERY_BITS));
    }

    /// Adds the products of the pairs. One of each pair comes from `prepare_for_dot`.
    pub fn add_dot(&self, target: &mut [u64], pairs: &[[&[u64]; 2]]) {
        self.kernels.add_dot(target, pairs, self.modulus);
    }

    /// The three polynomials of a sum of ciphertexts' products.
    pub fn sum_of_products(&self, products: &[Product]) -> [Limb; 3] {
        let mut sums = [(); 3].map(|()| Limb::zeros(products[0][0].len()));
        self.kernels.add_products(sums.each_mut().map(|it| &mut it[..]), products, self.modulus);
        for sum in &mut sums {
            self.prepare_for_dot(sum, 1);
        }
        sums
    }
}
