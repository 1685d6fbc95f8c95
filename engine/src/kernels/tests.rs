//! Every kernel, on every instruction set of this processor, against plain arithmetic on 128 bits.

use super::Kernels;
use super::blake2::{BLOCK_WORDS, ROOTS};
use super::lanes::{MAX_PRODUCTS, MONTGOMERY_BITS, Modulus};
use crate::limb::Limb;
use crate::modular::{self, bit_reverse, least_root};
use crate::prime::{Prime, Term};

const DEGREE: usize = 4096;
/// The least that has a transform, one far from a power of two, and the largest.
const PRIMES: [u64; 3] = [40961, 703687441899521, 1152921504606830593];

/// Seeded words below `limit`: all at its top, or a mix of both ends and others.
fn words(seed: u64, limit: u128) -> Limb {
    let mut state = seed;
    let word = |_| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        match state >> 62 {
            _ if seed.is_multiple_of(2) => (limit - 1) as u64,
            0 => 0,
            1 => (limit - 1) as u64,
            _ => (u128::from(state.rotate_left(32)) % limit) as u64,
        }
    };
    Limb::copy_of(&(0..DEGREE).map(word).collect::<Vec<_>>())
}

fn on_every_prime(check: impl Fn(&Prime, u64, u64)) {
    for kernels in Kernels::available() {
        for p in PRIMES {
            assert!(modular::is_prime(p));
            let prime = Prime::new(p, DEGREE, kernels);
            println!("{}, modulo {p}", kernels.name());
            (0..2).for_each(|seed| check(&prime, p, seed));
        }
    }
}

fn assert_words(actual: &[u64], p: u64, expected: impl Fn(usize) -> i128) {
    for (at, &word) in actual.iter().enumerate() {
        assert_eq!(i128::from(word), expected(at).rem_euclid(p.into()), "word {at}");
    }
}

fn product(a: u64, b: u64, p: u64) -> i128 {
    modular::multiply(a, b, p).into()
}

#[test]
fn the_transform_evaluates_at_odd_powers_of_the_least_root() {
    on_every_prime(|prime, p, seed| {
        let coefficients = words(seed, 8 * u128::from(p));
        let mut values = prime.transformed(Limb::copy_of(&coefficients));
        let root = least_root(DEGREE as u64, p);
        for place in (0..16).chain((16..DEGREE).step_by(101)) {
            let x = modular::power(root, 2 * bit_reverse(place, DEGREE) as u64 + 1, p);
            let horner = |sum, &next: &u64| (modular::multiply(sum, x, p) + next % p) % p;
            assert_eq!(values[place], coefficients.iter().rev().fold(0, horner));
        }
        values.iter_mut().for_each(|value| *value += 3 * p);
        assert_words(&prime.coefficients(values), p, |at| coefficients[at].into());
    });
}

#[test]
fn words_are_added_multiplied_reduced_and_centred() {
    on_every_prime(|prime, p, seed| {
        let (a, b) = (words(seed, p.into()), words(seed + 2, p.into()));
        let mut sum = Limb::copy_of(&a);
        prime.add(&mut sum, &b);
        assert_words(&sum, p, |at| (a[at] + b[at]).into());

        for factor in [0, 1, p / 3, p - 1] {
            let (large, mut multiplied) = (words(seed, 1 << 63), words(seed, 1 << 63));
            prime.multiply(&mut multiplied, factor);
            assert_words(&multiplied, p, |at| product(large[at], factor, p));
        }

        let (any, mut reduced) = (words(seed, 1 << 64), words(seed, 1 << 64));
        prime.reduce_words(&mut reduced);
        assert_words(&reduced, p, |at| any[at].into());

        let centred = prime.centred(Limb::copy_of(&[0, 1, p / 2, p / 2 + 1, p - 1, 2, 3, 4]));
        let half = (p / 2) as i64;
        assert_eq!(bytemuck::cast_slice::<u64, i64>(&centred), [0, 1, half, -half, -1, 2, 3, 4]);
    });
}

#[test]
fn signed_terms_are_summed() {
    on_every_prime(|prime, p, seed| {
        for bound in [1, 2 * p - 1, 2 * p, 1 << 61] {
            let mut signed = words(seed, 2 * u128::from(bound) + 1);
            signed.iter_mut().for_each(|word| *word = word.wrapping_sub(bound));
            let terms = [1, p - 1, p - 2, 1].map(|factor| Term { words: &signed, bound, factor });
            let sum = prime.reduced(prime.sum(&terms));
            assert_words(&sum, p, |at| -i128::from(signed[at] as i64));
        }
    });
}

#[test]
fn the_longest_sums_of_products_do_not_overflow() {
    on_every_prime(|prime, p, seed| {
        let limbs: Vec<Limb> = (0..4).map(|at| words(seed + 2 * at, p.into())).collect();
        let of = |a: usize, b: usize, at: usize| product(limbs[a][at], limbs[b][at], p);

        let mut dot = Limb::copy_of(&limbs[2]);
        prime.add_dot(&mut dot, &[[&limbs[0][..], &limbs[1][..]]; MAX_PRODUCTS]);
        let unit = prime.inverse_of(1 << MONTGOMERY_BITS);
        let divided = |at| product(of(0, 1, at) as u64, unit, p);
        assert_words(&dot, p, |at| i128::from(limbs[2][at]) + MAX_PRODUCTS as i128 * divided(at));

        let [first, second, third] =
            prime.sum_of_products(&[[0, 1, 2, 3].map(|it| &limbs[it][..]); 8]);
        assert_words(&first, p, |at| 8 * of(0, 2, at));
        assert_words(&second, p, |at| 8 * (of(0, 3, at) + of(1, 2, at)));
        assert_words(&third, p, |at| 8 * of(1, 3, at));
    });
}

#[test]
fn the_inverse_for_montgomerys_reduction_has_all_its_bits() {
    for p in PRIMES {
        assert_eq!(Modulus::new(p).negated_inverse.wrapping_mul(p), u64::MAX);
    }
}

/// The tests in TypeScript hold the stream itself to SEAL's.
#[test]
fn every_instruction_set_hashes_alike() {
    let hashes = |kernels: Kernels| {
        let (mut roots, mut block) = ([[0; 8]; ROOTS], [0; BLOCK_WORDS]);
        kernels.roots(&[1, 2, 3, 4, 5, 6, 7, u64::MAX], 8, &mut roots);
        kernels.leaves(&roots[5], &mut block);
        assert_ne!(block[..8], block[8..16]);
        (roots, block)
    };
    let portable = hashes(Kernels::named("portable").unwrap());
    Kernels::available().into_iter().for_each(|kernels| assert_eq!(hashes(kernels), portable));
}
