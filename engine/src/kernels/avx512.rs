//! Eight words at a time.

use std::arch::x86_64::*;

use super::halves::{self, Halves};
use super::lanes::{Factor, Lanes, Modulus, shoup_factor};

/// Proof that the processor has AVX-512 F and DQ, and POPCNT: `detect` alone makes one.
#[derive(Clone, Copy, Debug)]
pub struct Avx512(());

impl Avx512 {
    pub fn detect() -> Option<Avx512> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Avx512(()))
    }
}

/// Runs instructions that work on registers alone.
macro_rules! avx512 {
    ($instructions:expr) => {
        // SAFETY: only methods of `Avx512` use this macro, so the processor has the instructions.
        unsafe { $instructions }
    };
}

impl Halves for Avx512 {
    #[inline(always)]
    fn multiply_32(self, a: __m512i, b: __m512i) -> __m512i {
        avx512!(_mm512_mul_epu32(a, b))
    }
}

impl Lanes for Avx512 {
    const COUNT: usize = 8;
    type Vector = __m512i;
    type Sum = [__m512i; 3];

    #[inline(always)]
    fn splat(self, word: u64) -> __m512i {
        avx512!(_mm512_set1_epi64(word as i64))
    }

    #[inline(always)]
    fn load(self, words: &[u64]) -> __m512i {
        // SAFETY: the processor has AVX-512, and the slice holds the 64 bytes that are read.
        unsafe { _mm512_loadu_si512(words[..8].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], vector: __m512i) {
        // SAFETY: the processor has AVX-512, and the slice holds the 64 bytes that are written.
        unsafe { _mm512_storeu_si512(words[..8].as_mut_ptr().cast(), vector) }
    }

    #[inline(always)]
    fn spread(self, span: usize, words: &[u64]) -> __m512i {
        let sources = self.shift_right(self.load(&[0, 1, 2, 3, 4, 5, 6, 7]), span.ilog2());
        avx512!(_mm512_permutexvar_epi64(sources, self.load(words)))
    }

    #[inline(always)]
    fn exchange(self, span: usize, a: __m512i, b: __m512i) -> [__m512i; 2] {
        // The lanes of `b` count from 8.
        let even = self.load(match span {
            1 => &[0, 8, 2, 10, 4, 12, 6, 14],
            2 => &[0, 1, 8, 9, 4, 5, 12, 13],
            _ => &[0, 1, 2, 3, 8, 9, 10, 11],
        });
        let odd = self.add(even, self.splat(span as u64));
        avx512!([_mm512_permutex2var_epi64(a, even, b), _mm512_permutex2var_epi64(a, odd, b)])
    }

    #[inline(always)]
    fn add(self, a: __m512i, b: __m512i) -> __m512i {
        avx512!(_mm512_add_epi64(a, b))
    }

    #[inline(always)]
    fn subtract(self, a: __m512i, b: __m512i) -> __m512i {
        avx512!(_mm512_sub_epi64(a, b))
    }

    #[inline(always)]
    fn and(self, a: __m512i, b: __m512i) -> __m512i {
        avx512!(_mm512_and_si512(a, b))
    }

    #[inline(always)]
    fn xor(self, a: __m512i, b: __m512i) -> __m512i {
        avx512!(_mm512_xor_si512(a, b))
    }

    #[inline(always)]
    fn shift_right(self, a: __m512i, bits: u32) -> __m512i {
        avx512!(_mm512_srlv_epi64(a, self.splat(bits.into())))
    }

    #[inline(always)]
    fn rotate_right(self, a: __m512i, bits: u32) -> __m512i {
        avx512!(_mm512_rorv_epi64(a, self.splat(bits.into())))
    }

    #[inline(always)]
    fn reduce_once(self, a: __m512i, limit: u64) -> __m512i {
        avx512!(_mm512_min_epu64(a, self.subtract(a, self.splat(limit))))
    }

    fn factor(value: u64, p: Modulus) -> Factor {
        shoup_factor(value, p)
    }

    /// Shoup's method. The quotient leaves out the product of the low halves and its carries, so it
    /// falls short by 3 at most.
    #[inline(always)]
    fn multiply(self, a: __m512i, [value, ratio]: [__m512i; 2], p: Modulus) -> __m512i {
        let (a_high, ratio_high) = (self.shift_right(a, 32), self.shift_right(ratio, 32));
        let crossed = self.add(
            self.shift_right(self.multiply_32(a_high, ratio), 32),
            self.shift_right(self.multiply_32(a, ratio_high), 32),
        );
        let quotient = self.add(self.multiply_32(a_high, ratio_high), crossed);
        let p = self.splat(p.value);
        avx512!(self.subtract(_mm512_mullo_epi64(a, value), _mm512_mullo_epi64(quotient, p)))
    }

    #[inline(always)]
    fn empty_sum(self) -> Self::Sum {
        [self.splat(0); 3]
    }

    #[inline(always)]
    fn add_product(self, sum: Self::Sum, a: __m512i, b: __m512i) -> Self::Sum {
        halves::add_product(self, sum, a, b)
    }

    #[inline(always)]
    fn reduce_sum(self, sum: Self::Sum, p: Modulus) -> __m512i {
        halves::reduce_sum(self, sum, p)
    }
}
