//! Four words at a time.

use std::arch::x86_64::*;

use super::halves::{self, Halves};
use super::lanes::{Factor, Lanes, Modulus};
use crate::modular;

/// Proof that the processor has AVX2 and POPCNT: `detect` alone makes one.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Avx2> {
        let present = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt");
        present.then_some(Avx2(()))
    }
}

/// Runs instructions that work on registers alone.
macro_rules! avx2 {
    ($instructions:expr) => {
        // SAFETY: only methods of `Avx2` use this macro, so the processor has the instructions.
        unsafe { $instructions }
    };
}

/// `multiply` divides by 2 to this power, and a factor is multiplied by it to make up for that.
const FACTOR_BITS: u32 = 31;

impl Halves for Avx2 {
    #[inline(always)]
    fn multiply_32(self, a: __m256i, b: __m256i) -> __m256i {
        avx2!(_mm256_mul_epu32(a, b))
    }
}

impl Lanes for Avx2 {
    const COUNT: usize = 4;
    type Vector = __m256i;
    type Sum = [__m256i; 3];

    #[inline(always)]
    fn splat(self, word: u64) -> __m256i {
        avx2!(_mm256_set1_epi64x(word as i64))
    }

    #[inline(always)]
    fn load(self, words: &[u64]) -> __m256i {
        // SAFETY: the processor has AVX2, and the slice holds the 32 bytes that are read.
        unsafe { _mm256_loadu_si256(words[..4].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], vector: __m256i) {
        // SAFETY: the processor has AVX2, and the slice holds the 32 bytes that are written.
        unsafe { _mm256_storeu_si256(words[..4].as_mut_ptr().cast(), vector) }
    }

    #[inline(always)]
    fn spread(self, span: usize, words: &[u64]) -> __m256i {
        let vector = self.load(words);
        if span == 1 { vector } else { avx2!(_mm256_permute4x64_epi64::<0b01_01_00_00>(vector)) }
    }

    #[inline(always)]
    fn exchange(self, span: usize, a: __m256i, b: __m256i) -> [__m256i; 2] {
        if span == 1 {
            return avx2!([_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)]);
        }
        avx2!([_mm256_permute2x128_si256::<0x20>(a, b), _mm256_permute2x128_si256::<0x31>(a, b)])
    }

    #[inline(always)]
    fn add(self, a: __m256i, b: __m256i) -> __m256i {
        avx2!(_mm256_add_epi64(a, b))
    }

    #[inline(always)]
    fn subtract(self, a: __m256i, b: __m256i) -> __m256i {
        avx2!(_mm256_sub_epi64(a, b))
    }

    #[inline(always)]
    fn and(self, a: __m256i, b: __m256i) -> __m256i {
        avx2!(_mm256_and_si256(a, b))
    }

    #[inline(always)]
    fn xor(self, a: __m256i, b: __m256i) -> __m256i {
        avx2!(_mm256_xor_si256(a, b))
    }

    #[inline(always)]
    fn shift_right(self, a: __m256i, bits: u32) -> __m256i {
        avx2!(_mm256_srlv_epi64(a, self.splat(bits.into())))
    }

    /// The compiler makes a rotation by whole bytes one shuffle.
    #[inline(always)]
    fn rotate_right(self, a: __m256i, bits: u32) -> __m256i {
        let left = self.splat((64 - bits).into());
        avx2!(_mm256_or_si256(self.shift_right(a, bits), _mm256_sllv_epi64(a, left)))
    }

    /// AVX2 has no unsigned minimum of words, but it can choose between doubles by a sign.
    #[inline(always)]
    fn reduce_once(self, a: __m256i, limit: u64) -> __m256i {
        let less = self.subtract(a, self.splat(limit));
        avx2!({
            let (less, a) = (_mm256_castsi256_pd(less), _mm256_castsi256_pd(a));
            _mm256_castpd_si256(_mm256_blendv_pd(less, a, less))
        })
    }

    /// The multiplier for a word's low half, and the one for its high half, which is 2^32 times
    /// that. Each is cut at bit 31, with the upper piece in the upper half of its word.
    fn factor(value: u64, p: Modulus) -> Factor {
        [FACTOR_BITS, FACTOR_BITS + 32].map(|bits| {
            let scaled = modular::multiply(value, 1 << bits, p.value);
            ((scaled >> FACTOR_BITS) << 32) | (scaled & ((1 << FACTOR_BITS) - 1))
        })
    }

    /// With a multiplier for each half of `a`, the product is below 3p · 2^31, and one step of
    /// Montgomery's reduction ends it. That takes seven multiplications, where Shoup's takes nine.
    #[inline(always)]
    fn multiply(self, a: __m256i, [for_low, for_high]: [__m256i; 2], p: Modulus) -> __m256i {
        let a_high = self.shift_right(a, 32);
        let low = self.add(self.multiply_32(a, for_low), self.multiply_32(a_high, for_high));
        let high = self.add(
            self.multiply_32(a, self.shift_right(for_low, 32)),
            self.multiply_32(a_high, self.shift_right(for_high, 32)),
        );
        halves::montgomery_step(self, low, high, FACTOR_BITS, p)
    }

    #[inline(always)]
    fn empty_sum(self) -> Self::Sum {
        [self.splat(0); 3]
    }

    #[inline(always)]
    fn add_product(self, sum: Self::Sum, a: __m256i, b: __m256i) -> Self::Sum {
        halves::add_product(self, sum, a, b)
    }

    #[inline(always)]
    fn reduce_sum(self, sum: Self::Sum, p: Modulus) -> __m256i {
        halves::reduce_sum(self, sum, p)
    }
}
