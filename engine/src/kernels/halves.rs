//! Sums of products for vector units, which multiply only 32 bits by 32. A word below 2^60 is cut
//! into halves of 30 bits, and a sum is kept as three words that count 1, 2^30 and 2^60. The
//! middle one takes two partial products for each product and two for the reduction, so seven
//! products just fit it.

use super::lanes::{Lanes, MONTGOMERY_BITS, Modulus};

const BITS: u32 = MONTGOMERY_BITS / 2;
const MASK: u64 = (1 << BITS) - 1;

pub trait Halves: Lanes {
    /// The whole product of the lanes' low 32 bits.
    fn multiply_32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
}

#[inline(always)]
pub fn add_product<L: Halves>(
    l: L,
    [low, middle, high]: [L::Vector; 3],
    a: L::Vector,
    b: L::Vector,
) -> [L::Vector; 3] {
    let (a_low, a_high) = (l.and(a, l.splat(MASK)), l.shift_right(a, BITS));
    let (b_low, b_high) = (l.and(b, l.splat(MASK)), l.shift_right(b, BITS));
    let crossed = l.add(l.multiply_32(a_low, b_high), l.multiply_32(a_high, b_low));
    [
        l.add(low, l.multiply_32(a_low, b_low)),
        l.add(middle, crossed),
        l.add(high, l.multiply_32(a_high, b_high)),
    ]
}

#[inline(always)]
pub fn reduce_sum<L: Halves>(l: L, [low, middle, high]: [L::Vector; 3], p: Modulus) -> L::Vector {
    let middle = montgomery_step(l, low, middle, BITS, p);
    montgomery_step(l, middle, high, BITS, p)
}

/// Divides low + high · 2^bits by 2^bits, after adding the multiple of p that makes it divisible.
#[inline(always)]
pub fn montgomery_step<L: Halves>(
    l: L,
    low: L::Vector,
    high: L::Vector,
    bits: u32,
    p: Modulus,
) -> L::Vector {
    let mask = (1 << bits) - 1;
    let multiple = l.and(l.multiply_32(low, l.splat(p.negated_inverse)), l.splat(mask));
    let low = l.add(low, l.multiply_32(multiple, l.splat(p.value & mask)));
    let high = l.add(high, l.multiply_32(multiple, l.splat(p.value >> bits)));
    l.add(high, l.shift_right(low, bits))
}
