//! The secret polynomials of an encryption, drawn from its stream as SEAL draws them.

use crate::kernels::pointwise::{BINOMIAL_BITS, BINOMIAL_BYTES};
use crate::kernels::secrecy::reveal;
use crate::limb::Limb;
use crate::random::Stream;
use crate::ring::Ring;

pub const NOISE_BOUND: u64 = BINOMIAL_BITS as u64;

pub fn noise(ring: &Ring, stream: &mut Stream) -> Limb {
    let mut draws = Limb::new(ring.degree).secret();
    let bytes = bytemuck::cast_slice_mut(&mut draws);
    stream.fill(&mut bytes[..BINOMIAL_BYTES * ring.degree]);
    let mut noise = Limb::new(ring.degree).secret();
    ring.kernels.binomial(&mut noise, bytes);
    noise
}

/// Coefficients of −1, 0 and 1. SEAL leaves this to its C++ library, and node-seal's takes the low
/// two bits of four bytes, and draws again if they are 3. Where a coefficient lands depends on
/// which draws were thrown away, and that is independent of the coefficients that were kept.
pub fn ternary(ring: &Ring, stream: &mut Stream) -> Limb {
    let mut draws = Limb::new(ring.degree).secret();
    let mut ternary = Limb::new(ring.degree).secret();
    let (coefficients, mut kept) = (&mut ternary[..], 0);
    while kept < ring.degree {
        let draws = &mut bytemuck::cast_slice_mut::<u64, u32>(&mut draws)[..ring.degree - kept];
        stream.fill(bytemuck::cast_slice_mut(draws));
        for &draw in draws.iter() {
            coefficients[kept] = u64::from(draw & 3).wrapping_sub(1);
            kept += usize::from(reveal(draw & 3 != 3));
        }
    }
    ternary
}
