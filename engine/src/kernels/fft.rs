//! The Fourier transform between CKKS's slots and coefficients.
//!
//! A real polynomial of degree N is known from its values at the N/2 roots where X^(N/2) = i. There
//! it equals the complex polynomial whose coefficient k is m[k] + i·m[k + N/2]. So this is the first
//! half of the transform in `ntt`, after its first layer, with ψ = exp(πi/N).
//!
//! The compiler vectorises these loops itself. It neither fuses nor reorders arithmetic on doubles,
//! so every instruction set gives the same bits.

use std::f64::consts::PI;

use super::lanes::Lanes;
use crate::modular::bit_reverse;

/// Block j of a layer with m blocks uses root m + j.
pub struct Roots {
    real: Vec<f64>,
    imaginary: Vec<f64>,
}

impl Roots {
    pub fn new(degree: usize) -> Roots {
        let root = |index: usize| {
            // The whole transform has twice as many blocks in that layer.
            let blocks = 1 << index.max(1).ilog2();
            on_circle(bit_reverse(index + blocks, degree), degree)
        };
        let (real, imaginary) = (0..degree / 2).map(root).unzip();
        Roots { real, imaginary }
    }
}

/// The cosine and sine of π · power / degree. Only angles up to π/4 are rounded, which costs least.
fn on_circle(power: usize, degree: usize) -> (f64, f64) {
    if power > degree / 2 {
        let (cosine, sine) = on_circle(degree - power, degree);
        (-cosine, sine)
    } else if power > degree / 4 {
        let (cosine, sine) = on_circle(degree / 2 - power, degree);
        (sine, cosine)
    } else {
        let angle = PI * power as f64 / degree as f64;
        (angle.cos(), angle.sin())
    }
}

/// From coefficients to values.
#[inline(always)]
pub fn evaluate<L: Lanes>(_: L, real: &mut [f64], imaginary: &mut [f64], roots: &Roots) {
    for bits in (3..real.len().ilog2()).rev() {
        layer::<true>(real, imaginary, 1 << bits, roots);
    }
    layer::<true>(real, imaginary, 4, roots);
    layer::<true>(real, imaginary, 2, roots);
    layer::<true>(real, imaginary, 1, roots);
}

/// From values to coefficients, which come out N/2 times too large.
#[inline(always)]
pub fn interpolate<L: Lanes>(_: L, real: &mut [f64], imaginary: &mut [f64], roots: &Roots) {
    layer::<false>(real, imaginary, 1, roots);
    layer::<false>(real, imaginary, 2, roots);
    layer::<false>(real, imaginary, 4, roots);
    for bits in 3..real.len().ilog2() {
        layer::<false>(real, imaginary, 1 << bits, roots);
    }
}

#[inline(always)]
fn layer<const FORWARD: bool>(real: &mut [f64], imaginary: &mut [f64], span: usize, roots: &Roots) {
    let first_root = real.len() / (2 * span);
    let roots = roots.real[first_root..].iter().zip(&roots.imaginary[first_root..]);
    let blocks = real.chunks_exact_mut(2 * span).zip(imaginary.chunks_exact_mut(2 * span));
    for ((real, imaginary), (&cosine, &sine)) in blocks.zip(roots) {
        let (a_real, b_real) = real.split_at_mut(span);
        let (a_imaginary, b_imaginary) = imaginary.split_at_mut(span);
        for at in 0..span {
            let (a, mut b) = ((a_real[at], a_imaginary[at]), (b_real[at], b_imaginary[at]));
            if FORWARD {
                b = (b.0 * cosine - b.1 * sine, b.1 * cosine + b.0 * sine);
            }
            (a_real[at], a_imaginary[at]) = (a.0 + b.0, a.1 + b.1);
            b = (a.0 - b.0, a.1 - b.1);
            if !FORWARD {
                b = (b.0 * cosine + b.1 * sine, b.1 * cosine - b.0 * sine);
            }
            (b_real[at], b_imaginary[at]) = b;
        }
    }
}
