//! The operations that end in a key switch: products, and rotations.

use std::hint::select_unpredictable;

use crate::ciphertext::{Ciphertext, Polynomial, require_equal_limbs, require_equal_scales};
use crate::error::{Error, Result, require};
use crate::kernels::pointwise::Product;
use crate::limb::Limb;
use crate::modular::bit_reverse;
use crate::prime::{Prime, Term};
use crate::ring::Ring;

pub struct SwitchingKey {
    /// One for each limb of a ciphertext. Each is prepared for `add_dot`, and is divided by the last
    /// prime beforehand in all the other primes' limbs.
    parts: Vec<[Polynomial; 2]>,
    power: usize,
    /// The place that each place takes its value from, when X becomes X^power.
    sources: Vec<u16>,
}

impl Ring {
    /// The key for the substitution of X^power for X. The relinearisation key has the power 1.
    pub fn switching_key(&self, bytes: &[u8], power: usize) -> Result<SwitchingKey> {
        let degree = self.degree;
        require(power % 2 == 1 && power < 2 * degree, Error::Misuse("no key has that power"))?;
        let mut parts = self.read_switching_key(bytes, power as u64 / 2)?;
        let last = self.primes[self.limbs()].value;
        for polynomial in parts.iter_mut().flatten() {
            for (limb, prime) in polynomial.iter_mut().zip(&self.primes) {
                let factor = if prime.value == last { 1 } else { prime.inverse_of(last) };
                prime.prepare_for_dot(limb, factor);
            }
        }
        let source = |place| {
            let exponent = (2 * bit_reverse(place, degree) + 1) * power % (2 * degree);
            bit_reverse(exponent / 2, degree) as u16
        };
        Ok(SwitchingKey { parts, power, sources: (0..degree).map(source).collect() })
    }

    /// Adds the products of the pairs, and relinearises the sum.
    pub fn sum_of_products(
        &self,
        pairs: &[[&Ciphertext; 2]],
        key: &SwitchingKey,
    ) -> Result<Ciphertext> {
        let [a, b] = pairs.first().ok_or(Error::Misuse("a sum needs a product"))?;
        let (limbs, scale) = (a.limbs(), a.scale * b.scale);
        require(scale < self.modulus(limbs), Error::Misuse("scale out of bounds"))?;
        for [a, b] in pairs {
            require_equal_limbs(a.limbs(), limbs)?;
            require_equal_limbs(b.limbs(), limbs)?;
            require_equal_scales(a.scale * b.scale, scale)?;
        }
        let mut sums: [Polynomial; 3] = Default::default();
        for (limb, prime) in self.primes[..limbs].iter().enumerate() {
            let products = pairs.iter().map(|pair| limb_of(pair, limb));
            let products = products.collect::<Result<Vec<Product>>>()?;
            for (sum, limb) in sums.iter_mut().zip(prime.sum_of_products(&products)) {
                sum.push(limb);
            }
        }
        let [first, second, third] = sums;
        Ok(self.switch_key([first, second], scale, &third, key))
    }

    /// Substitutes the key's power of X for X: a rotation, the swap of the rows, or the conjugate.
    pub fn substitute(&self, source: &mut Ciphertext, key: &SwitchingKey) -> Ciphertext {
        self.settle_side(source, 1);
        let [first, second]: [Polynomial; 2] = source
            .transformed
            .each_ref()
            .map(|limbs| limbs.iter().map(|limb| key.in_values(limb)).collect());
        let zeros = second.iter().map(|_| Limb::zeros(self.degree)).collect();
        let mut target = self.switch_key([first, zeros], source.scale, &second, key);
        let waiting = source.waiting[0].iter().zip(&self.primes);
        let waiting: Vec<Limb> =
            waiting.map(|(limb, prime)| key.in_coefficients(limb, prime)).collect();
        self.add_limbs(&mut target.waiting[0], &waiting);
        target
    }

    /// Adds to two polynomials what `foreign` contributes under the secret that the key encrypts.
    /// Each limb of `foreign` is a digit, which is taken modulo every prime and multiplied by its
    /// part of the key. The sum is then divided by the last prime.
    fn switch_key(
        &self,
        mut transformed: [Polynomial; 2],
        scale: f64,
        foreign: &Polynomial,
        key: &SwitchingKey,
    ) -> Ciphertext {
        let digit = |(limb, prime): (&Limb, &Prime)| prime.coefficients(Limb::copy_of(limb));
        let digits: Vec<Limb> = foreign.iter().zip(&self.primes).map(digit).collect();
        let add_modulo = |at: usize, targets: [&mut Limb; 2]| {
            let prime = &self.primes[at];
            let convert = |digit: usize| {
                let term =
                    Term { words: &digits[digit], bound: self.primes[digit].value, factor: 1 };
                (digit != at).then(|| prime.transformed(prime.sum(&[term])))
            };
            let converted: Vec<Option<Limb>> = (0..digits.len()).map(convert).collect();
            for (side, target) in targets.into_iter().enumerate() {
                let pair = |digit: usize| -> [&[u64]; 2] {
                    [
                        converted[digit].as_ref().unwrap_or(&foreign[digit]),
                        &key.parts[digit][side][at],
                    ]
                };
                prime.add_dot(target, &(0..digits.len()).map(pair).collect::<Vec<_>>());
            }
        };
        let [first, second] = &mut transformed;
        for (at, (first, second)) in first.iter_mut().zip(second).enumerate() {
            add_modulo(at, [first, second]);
        }
        let mut lasts = [(); 2].map(|()| Limb::zeros(self.degree));
        add_modulo(self.limbs(), lasts.each_mut());
        let divisor = &self.primes[self.limbs()];
        let correction = |last| self.correction(foreign.len(), divisor, divisor.coefficients(last));
        Ciphertext { transformed, waiting: lasts.map(correction), scale }
    }
}

/// The substitution itself, on a limb in either form.
impl SwitchingKey {
    fn in_values(&self, values: &[u64]) -> Limb {
        let mut target = Limb::new(values.len());
        for (word, &source) in target.iter_mut().zip(&self.sources) {
            *word = values[usize::from(source)];
        }
        target
    }

    /// X^k becomes X^(k · power), whose sign changes each time that the exponent passes N.
    fn in_coefficients(&self, coefficients: &[u64], prime: &Prime) -> Limb {
        let degree = coefficients.len();
        let mut limb = Limb::new(degree);
        let target = &mut limb[..];
        for (k, &word) in coefficients.iter().enumerate() {
            let exponent = k * self.power;
            let is_negated = exponent & degree != 0;
            target[exponent & (degree - 1)] =
                select_unpredictable(is_negated, prime.value - word, word);
        }
        prime.reduced(limb)
    }
}

fn limb_of<'a>([a, b]: &[&'a Ciphertext; 2], limb: usize) -> Result<Product<'a>> {
    let ([a0, a1], [b0, b1]) = (a.polynomials()?, b.polynomials()?);
    Ok([&a0[limb], &a1[limb], &b0[limb], &b1[limb]])
}
