//! What an instruction set must offer: a few operations on a vector of 64-bit words.

/// An odd modulus p below 2^60, so that a word has room for 8p with its top bit clear.
#[derive(Clone, Copy)]
pub struct Modulus {
    pub value: u64,
    /// −1/p modulo 2^64, for Montgomery's reduction.
    pub negated_inverse: u64,
}

impl Modulus {
    pub fn new(value: u64) -> Modulus {
        // Each step of Newton's method doubles the number of right bits, and p has three.
        let step = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(value.wrapping_mul(x)));
        Modulus { value, negated_inverse: (0..5).fold(value, step).wrapping_neg() }
    }
}

/// A public multiplier, prepared so that one instruction set needs no division to apply it.
pub type Factor = [u64; 2];

/// A sum of products comes out divided by 2 to this power.
pub const MONTGOMERY_BITS: u32 = 60;

/// The most products that a `Lanes::Sum` holds.
pub const MAX_PRODUCTS: usize = 7;

pub trait Lanes: Copy {
    const COUNT: usize;
    type Vector: Copy;
    /// An unreduced sum of products of words below p.
    type Sum: Copy;

    fn splat(self, word: u64) -> Self::Vector;
    /// The first `COUNT` words.
    fn load(self, words: &[u64]) -> Self::Vector;
    fn store(self, words: &mut [u64], vector: Self::Vector);
    /// Lane i gets `words[i / span]`. There must be `COUNT` words all the same.
    fn spread(self, span: usize, words: &[u64]) -> Self::Vector;
    /// Swaps the odd runs of `span` lanes in `a` with the even runs in `b`. With a span of 2,
    /// (0 1 2 3) and (4 5 6 7) become (0 1 4 5) and (2 3 6 7).
    fn exchange(self, span: usize, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];

    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn subtract(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn shift_right(self, a: Self::Vector, bits: u32) -> Self::Vector;
    fn rotate_right(self, a: Self::Vector, bits: u32) -> Self::Vector;

    /// Subtracts `limit` from the lanes that reach it. Both must be below 2^63.
    fn reduce_once(self, a: Self::Vector, limit: u64) -> Self::Vector;

    fn factor(value: u64, p: Modulus) -> Factor;
    /// A word below 4p that is congruent to the product, for any `a` below 2^63.
    fn multiply(self, a: Self::Vector, factor: [Self::Vector; 2], p: Modulus) -> Self::Vector;

    fn empty_sum(self) -> Self::Sum;
    fn add_product(self, sum: Self::Sum, a: Self::Vector, b: Self::Vector) -> Self::Sum;
    /// A word below 8p that is congruent to the sum divided by 2^60.
    fn reduce_sum(self, sum: Self::Sum, p: Modulus) -> Self::Vector;

    #[inline(always)]
    fn splat_factor(self, [first, second]: Factor) -> [Self::Vector; 2] {
        [self.splat(first), self.splat(second)]
    }

    #[inline(always)]
    fn reduce_from_4p(self, a: Self::Vector, p: Modulus) -> Self::Vector {
        self.reduce_once(self.reduce_once(a, 2 * p.value), p.value)
    }

    #[inline(always)]
    fn reduce_from_8p(self, a: Self::Vector, p: Modulus) -> Self::Vector {
        self.reduce_from_4p(self.reduce_once(a, 4 * p.value), p)
    }
}

/// Shoup's form of a multiplier: itself, and its quotient by p with 64 bits after the point.
pub fn shoup_factor(value: u64, p: Modulus) -> Factor {
    [value, ((u128::from(value) << 64) / u128::from(p.value)) as u64]
}
