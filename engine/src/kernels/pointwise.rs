//! Arithmetic on polynomials, word by word. Words are below p unless a kernel says otherwise.

use super::lanes::{Factor, Lanes, MAX_PRODUCTS, Modulus};
use super::secrecy::reveal;

#[inline(always)]
pub fn factor<L: Lanes>(_: L, value: u64, p: Modulus) -> Factor {
    L::factor(value, p)
}

#[inline(always)]
pub fn add<L: Lanes>(l: L, target: &mut [u64], other: &[u64], p: Modulus) {
    assert_eq!(target.len(), other.len());
    for (target, other) in target.chunks_exact_mut(L::COUNT).zip(other.chunks_exact(L::COUNT)) {
        l.store(target, l.reduce_once(l.add(l.load(target), l.load(other)), p.value));
    }
}

/// Takes words below 2^63.
#[inline(always)]
pub fn multiply<L: Lanes>(l: L, target: &mut [u64], factor: Factor, p: Modulus) {
    let factor = l.splat_factor(factor);
    for target in target.chunks_exact_mut(L::COUNT) {
        l.store(target, l.reduce_from_4p(l.multiply(l.load(target), factor, p), p));
    }
}

/// Takes words below 4p.
#[inline(always)]
pub fn reduce<L: Lanes>(l: L, target: &mut [u64], p: Modulus) {
    for target in target.chunks_exact_mut(L::COUNT) {
        l.store(target, l.reduce_from_4p(l.load(target), p));
    }
}

/// Takes any words. `Lanes::multiply` takes only 63 bits, so the last bit is added afterwards.
#[inline(always)]
pub fn reduce_words<L: Lanes>(l: L, target: &mut [u64], p: Modulus) {
    let two = l.splat_factor(L::factor(2, p));
    for target in target.chunks_exact_mut(L::COUNT) {
        let word = l.load(target);
        let even = l.multiply(l.shift_right(word, 1), two, p);
        l.store(target, l.reduce_from_8p(l.add(even, l.and(word, l.splat(1))), p));
    }
}

/// Makes each word the signed one between −p/2 and p/2 that is congruent to it.
#[inline(always)]
pub fn centre<L: Lanes>(l: L, target: &mut [u64], p: Modulus) {
    let half = l.splat(p.value / 2);
    for target in target.chunks_exact_mut(L::COUNT) {
        l.store(target, l.subtract(l.reduce_once(l.add(l.load(target), half), p.value), half));
    }
}

/// Takes any words, and looks at all of them whatever it finds.
#[inline(always)]
pub fn all_below<L: Lanes>(_: L, words: &[u64], limit: u64) -> bool {
    reveal(words.iter().fold(0, |count, &word| count + u64::from(word >= limit)) == 0)
}

/// Signed words, each of which is first made (word XOR flip) + offset. That must be below 2^63, and
/// below 4p where there is no factor.
pub struct Summand<'a> {
    pub words: &'a [u64],
    pub flip: u64,
    pub offset: u64,
    pub factor: Option<Factor>,
}

/// Fills `target` with words below 4p.
#[inline(always)]
pub fn sum<L: Lanes>(l: L, target: &mut [u64], summands: &[Summand], p: Modulus) {
    for (index, summand) in summands.iter().enumerate() {
        assert_eq!(target.len(), summand.words.len());
        let (flip, offset) = (l.splat(summand.flip), l.splat(summand.offset));
        let (scaled, factor) = (summand.factor.is_some(), summand.factor.unwrap_or_default());
        let factor = l.splat_factor(factor);
        let words = summand.words.chunks_exact(L::COUNT);
        for (target, words) in target.chunks_exact_mut(L::COUNT).zip(words) {
            let mut value = l.add(l.xor(l.load(words), flip), offset);
            if scaled {
                value = l.multiply(value, factor, p);
            }
            if index > 0 {
                value = l.reduce_once(l.add(value, l.load(target)), 4 * p.value);
            }
            l.store(target, value);
        }
    }
}

/// Adds the products of the pairs, divided by 2^60.
#[inline(always)]
pub fn add_dot<L: Lanes>(l: L, target: &mut [u64], pairs: &[[&[u64]; 2]], p: Modulus) {
    assert!(pairs.len() <= MAX_PRODUCTS);
    for (index, target) in target.chunks_exact_mut(L::COUNT).enumerate() {
        let lanes = index * L::COUNT..(index + 1) * L::COUNT;
        let mut sum = l.empty_sum();
        for [a, b] in pairs {
            sum = l.add_product(sum, l.load(&a[lanes.clone()]), l.load(&b[lanes.clone()]));
        }
        let sum = l.reduce_once(l.reduce_sum(sum, p), 4 * p.value);
        l.store(target, l.reduce_from_8p(l.add(sum, l.load(target)), p));
    }
}

/// One limb of two ciphertexts (a0, a1) and (b0, b1), in that order.
pub type Product<'a> = [&'a [u64]; 4];

/// Adds a0·b0, a0·b1 + a1·b0 and a1·b1 of every product, divided by 2^60, to three polynomials
/// whose words stay below 4p.
#[inline(always)]
pub fn add_products<L: Lanes>(
    l: L,
    mut targets: [&mut [u64]; 3],
    products: &[Product],
    p: Modulus,
) {
    for group in products.chunks(MAX_PRODUCTS / 2) {
        for index in 0..targets[0].len() / L::COUNT {
            let lanes = index * L::COUNT..(index + 1) * L::COUNT;
            let mut sums = [l.empty_sum(); 3];
            for [a0, a1, b0, b1] in group {
                let (a0, a1) = (l.load(&a0[lanes.clone()]), l.load(&a1[lanes.clone()]));
                let (b0, b1) = (l.load(&b0[lanes.clone()]), l.load(&b1[lanes.clone()]));
                sums[0] = l.add_product(sums[0], a0, b0);
                sums[1] = l.add_product(l.add_product(sums[1], a0, b1), a1, b0);
                sums[2] = l.add_product(sums[2], a1, b1);
            }
            for (target, sum) in targets.iter_mut().zip(sums) {
                let target = &mut target[lanes.clone()];
                let sum = l.reduce_once(l.reduce_sum(sum, p), 4 * p.value);
                l.store(target, l.reduce_once(l.add(sum, l.load(target)), 4 * p.value));
            }
        }
    }
}

pub const BINOMIAL_BYTES: usize = 6;
pub const BINOMIAL_BITS: u32 = 21;

/// SEAL's noise: each signed word counts the ones in 21 bits of three bytes, less those in 21 bits
/// of the next three. Whole words are read, so two more bytes must follow the last six.
#[inline(always)]
pub fn binomial<L: Lanes>(_: L, target: &mut [u64], bytes: &[u8]) {
    const COUNTED: u64 = (1 << BINOMIAL_BITS) - 1;
    for (index, target) in target.iter_mut().enumerate() {
        let at = index * BINOMIAL_BYTES;
        let bits: u64 = bytemuck::pod_read_unaligned(&bytes[at..at + 8]);
        // The ones of the second group are 21 less its zeros, so one count serves both.
        let ones = ((bits ^ (COUNTED << 24)) & (COUNTED | (COUNTED << 24))).count_ones();
        *target = u64::from(ones).wrapping_sub(BINOMIAL_BITS.into());
    }
}
