//! One word at a time, on any processor.

use super::lanes::{Factor, Lanes, MONTGOMERY_BITS, Modulus, shoup_factor};
use super::secrecy::sign_mask;

#[derive(Clone, Copy)]
pub struct Portable;

impl Lanes for Portable {
    const COUNT: usize = 1;
    type Vector = u64;
    type Sum = u128;

    #[inline(always)]
    fn splat(self, word: u64) -> u64 {
        word
    }

    #[inline(always)]
    fn load(self, words: &[u64]) -> u64 {
        words[0]
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], word: u64) {
        words[0] = word;
    }

    fn spread(self, _: usize, _: &[u64]) -> u64 {
        unreachable!("no span is shorter than one lane")
    }

    fn exchange(self, _: usize, _: u64, _: u64) -> [u64; 2] {
        unreachable!("no span is shorter than one lane")
    }

    #[inline(always)]
    fn add(self, a: u64, b: u64) -> u64 {
        a.wrapping_add(b)
    }

    #[inline(always)]
    fn subtract(self, a: u64, b: u64) -> u64 {
        a.wrapping_sub(b)
    }

    #[inline(always)]
    fn and(self, a: u64, b: u64) -> u64 {
        a & b
    }

    #[inline(always)]
    fn xor(self, a: u64, b: u64) -> u64 {
        a ^ b
    }

    #[inline(always)]
    fn shift_right(self, a: u64, bits: u32) -> u64 {
        a >> bits
    }

    #[inline(always)]
    fn rotate_right(self, a: u64, bits: u32) -> u64 {
        a.rotate_right(bits)
    }

    #[inline(always)]
    fn reduce_once(self, a: u64, limit: u64) -> u64 {
        let less = a.wrapping_sub(limit);
        less.wrapping_add(limit & sign_mask(less))
    }

    fn factor(value: u64, p: Modulus) -> Factor {
        shoup_factor(value, p)
    }

    #[inline(always)]
    fn multiply(self, a: u64, [value, ratio]: [u64; 2], p: Modulus) -> u64 {
        let quotient = ((u128::from(a) * u128::from(ratio)) >> 64) as u64;
        a.wrapping_mul(value).wrapping_sub(quotient.wrapping_mul(p.value))
    }

    #[inline(always)]
    fn empty_sum(self) -> u128 {
        0
    }

    #[inline(always)]
    fn add_product(self, sum: u128, a: u64, b: u64) -> u128 {
        sum + u128::from(a) * u128::from(b)
    }

    #[inline(always)]
    fn reduce_sum(self, sum: u128, p: Modulus) -> u64 {
        let multiple = (sum as u64).wrapping_mul(p.negated_inverse) & ((1 << MONTGOMERY_BITS) - 1);
        (self.add_product(sum, multiple, p.value) >> MONTGOMERY_BITS) as u64
    }
}
