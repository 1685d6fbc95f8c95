//! The number-theoretic transform modulo X^N + 1, in SEAL's order: with ψ the least root, place i
//! of a transformed polynomial is its value at ψ^(2 · bit_reverse(i) + 1).
//!
//! A layer cuts the N words into blocks, and pairs each word of a block's first half with the word
//! one span further on. Block j of a layer with m blocks uses twiddle m + j.

use super::lanes::{Factor, Lanes, Modulus};

/// So many words go through all their shorter spans together, while they are in the nearest cache.
const RUN: usize = 1024;
pub const MIN_DEGREE: usize = 2 * RUN;

/// The two words of each factor lie apart, so that a vector can be loaded from either.
pub struct Twiddles([Vec<u64>; 2]);

impl FromIterator<Factor> for Twiddles {
    fn from_iter<I: IntoIterator<Item = Factor>>(factors: I) -> Twiddles {
        let (first, second) = factors.into_iter().map(|[first, second]| (first, second)).unzip();
        Twiddles([first, second])
    }
}

impl Twiddles {
    #[inline(always)]
    fn at(&self, index: usize) -> Factor {
        [self.0[0][index], self.0[1][index]]
    }
}

/// From coefficients below 8p to values below p. Twiddle i is ψ^bit_reverse(i).
#[inline(always)]
pub fn forward<L: Lanes>(l: L, values: &mut [u64], twiddles: &Twiddles, p: Modulus) {
    let degree = values.len();
    for bits in (RUN.ilog2()..degree.ilog2()).rev() {
        layer::<L, true>(l, values, degree, 1 << bits, twiddles, p);
    }
    for (index, run) in values.chunks_exact_mut(RUN).enumerate() {
        let start = degree + index * RUN;
        for bits in (4..RUN.ilog2()).rev() {
            layer::<L, true>(l, run, start, 1 << bits, twiddles, p);
        }
        // As constants, the short spans get loops of their own.
        layer::<L, true>(l, run, start, 8, twiddles, p);
        layer::<L, true>(l, run, start, 4, twiddles, p);
        layer::<L, true>(l, run, start, 2, twiddles, p);
        layer::<L, true>(l, run, start, 1, twiddles, p);
        for pair in run.chunks_exact_mut(2 * L::COUNT) {
            let (first, second) = pair.split_at_mut(L::COUNT);
            let mut vectors = [l.load(first), l.load(second)];
            for bits in 0..L::COUNT.ilog2() {
                vectors = l.exchange(1 << bits, vectors[0], vectors[1]);
            }
            l.store(first, l.reduce_from_8p(vectors[0], p));
            l.store(second, l.reduce_from_8p(vectors[1], p));
        }
    }
}

/// From values below 4p to coefficients below p. Twiddle i is ψ^−bit_reverse(i), except that the
/// first two are divided by N.
#[inline(always)]
pub fn inverse<L: Lanes>(l: L, values: &mut [u64], twiddles: &Twiddles, p: Modulus) {
    let degree = values.len();
    for (index, run) in values.chunks_exact_mut(RUN).enumerate() {
        let start = degree + index * RUN;
        for pair in run.chunks_exact_mut(2 * L::COUNT) {
            let (first, second) = pair.split_at_mut(L::COUNT);
            let mut vectors = [l.load(first), l.load(second)];
            for bits in (0..L::COUNT.ilog2()).rev() {
                vectors = l.exchange(1 << bits, vectors[0], vectors[1]);
            }
            l.store(first, vectors[0]);
            l.store(second, vectors[1]);
        }
        layer::<L, false>(l, run, start, 1, twiddles, p);
        layer::<L, false>(l, run, start, 2, twiddles, p);
        layer::<L, false>(l, run, start, 4, twiddles, p);
        layer::<L, false>(l, run, start, 8, twiddles, p);
        for bits in 4..RUN.ilog2() {
            layer::<L, false>(l, run, start, 1 << bits, twiddles, p);
        }
    }
    for bits in RUN.ilog2()..degree.ilog2() - 1 {
        layer::<L, false>(l, values, degree, 1 << bits, twiddles, p);
    }
    let (for_sum, for_difference) =
        (l.splat_factor(twiddles.at(0)), l.splat_factor(twiddles.at(1)));
    let (firsts, seconds) = values.split_at_mut(degree / 2);
    for (first, second) in firsts.chunks_exact_mut(L::COUNT).zip(seconds.chunks_exact_mut(L::COUNT))
    {
        let [sum, product] =
            butterfly::<L, false>(l, l.load(first), l.load(second), for_difference, p);
        l.store(first, l.reduce_from_4p(l.multiply(sum, for_sum, p), p));
        l.store(second, l.reduce_from_4p(product, p));
    }
}

/// One layer over `words`, whose first has the place `start` − N in the polynomial.
///
/// Where the span is shorter than a vector, two neighbouring vectors exchange lanes so that partners
/// face each other. The forward transform leaves them so, and undoes all exchanges at its end. The
/// inverse makes them all at its start.
#[inline(always)]
fn layer<L: Lanes, const FORWARD: bool>(
    l: L,
    words: &mut [u64],
    start: usize,
    span: usize,
    twiddles: &Twiddles,
    p: Modulus,
) {
    let first_twiddle = start / (2 * span);
    let (lows, highs) = (&twiddles.0[0][first_twiddle..], &twiddles.0[1][first_twiddle..]);
    if span >= L::COUNT {
        for ((block, &low), &high) in words.chunks_exact_mut(2 * span).zip(lows).zip(highs) {
            let twiddle = l.splat_factor([low, high]);
            let (firsts, seconds) = block.split_at_mut(span);
            let firsts = firsts.chunks_exact_mut(L::COUNT);
            for (first, second) in firsts.zip(seconds.chunks_exact_mut(L::COUNT)) {
                let [a, b] = butterfly::<L, FORWARD>(l, l.load(first), l.load(second), twiddle, p);
                l.store(first, a);
                l.store(second, b);
            }
        }
        return;
    }
    for (index, pair) in words.chunks_exact_mut(2 * L::COUNT).enumerate() {
        let at = index * L::COUNT / span;
        let twiddle = [l.spread(span, &lows[at..]), l.spread(span, &highs[at..])];
        let (first, second) = pair.split_at_mut(L::COUNT);
        let [mut a, mut b] = [l.load(first), l.load(second)];
        if FORWARD {
            [a, b] = l.exchange(span, a, b);
        }
        [a, b] = butterfly::<L, FORWARD>(l, a, b, twiddle, p);
        if !FORWARD {
            [a, b] = l.exchange(span, a, b);
        }
        l.store(first, a);
        l.store(second, b);
    }
}

/// Forward: a ± w·b, on words below 8p. Inverse: a + b and w·(a − b), on words below 4p.
#[inline(always)]
fn butterfly<L: Lanes, const FORWARD: bool>(
    l: L,
    a: L::Vector,
    b: L::Vector,
    twiddle: [L::Vector; 2],
    p: Modulus,
) -> [L::Vector; 2] {
    let four_p = 4 * p.value;
    if FORWARD {
        let (a, product) = (l.reduce_once(a, four_p), l.multiply(b, twiddle, p));
        [l.add(a, product), l.subtract(l.add(a, l.splat(four_p)), product)]
    } else {
        let difference = l.subtract(l.add(a, l.splat(four_p)), b);
        [l.reduce_once(l.add(a, b), four_p), l.multiply(difference, twiddle, p)]
    }
}
