//! The loops in which all the time goes. Each is written once, over [`lanes::Lanes`], and compiled
//! for every instruction set. None branches on the words that it works on, or indexes by them.

#![allow(unsafe_code, reason = "vector instructions can be reached in no other way")]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
pub(crate) mod blake2;
pub(crate) mod fft;
#[cfg(target_arch = "x86_64")]
mod halves;
pub(crate) mod lanes;
pub(crate) mod ntt;
pub(crate) mod pointwise;
mod portable;
pub(crate) mod secrecy;
#[cfg(test)]
mod tests;

use blake2::{BLOCK_WORDS, Digest, ROOTS};
use lanes::{Factor, Lanes, Modulus};
use pointwise::{Product, Summand};

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct Kernels(InstructionSet);

#[derive(Clone, Copy, Debug)]
enum InstructionSet {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
}

impl Kernels {
    /// Fastest first.
    pub fn available() -> Vec<Kernels> {
        let sets = [
            #[cfg(target_arch = "x86_64")]
            avx512::Avx512::detect().map(InstructionSet::Avx512),
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(InstructionSet::Avx2),
            Some(InstructionSet::Portable),
        ];
        sets.into_iter().flatten().map(Kernels).collect()
    }

    pub fn named(name: &str) -> Option<Kernels> {
        Kernels::available().into_iter().find(|kernels| kernels.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            InstructionSet::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512(_) => "avx512",
        }
    }
}

/// Makes each generic kernel a method of `Kernels`. A kernel must be `#[inline(always)]`, and use
/// its lanes in no closure, or it is compiled without the instruction set and runs slowly.
macro_rules! methods {
    ($($module:ident::$name:ident($($argument:ident: $type:ty),*) $(-> $output:ty)?;)*) => {
        impl Kernels {$(
            pub(crate) fn $name(self, $($argument: $type),*) $(-> $output)? {
                match self.0 {
                    InstructionSet::Portable => $module::$name(portable::Portable, $($argument),*),
                    #[cfg(target_arch = "x86_64")]
                    InstructionSet::Avx2(lanes) => {
                        #[target_feature(enable = "avx2,popcnt")]
                        fn run(lanes: impl Lanes, $($argument: $type),*) $(-> $output)? {
                            $module::$name(lanes, $($argument),*)
                        }
                        // SAFETY: an `Avx2` exists only where the processor has these features.
                        unsafe { run(lanes, $($argument),*) }
                    }
                    #[cfg(target_arch = "x86_64")]
                    InstructionSet::Avx512(lanes) => {
                        #[target_feature(enable = "avx512f,avx512dq,popcnt")]
                        fn run(lanes: impl Lanes, $($argument: $type),*) $(-> $output)? {
                            $module::$name(lanes, $($argument),*)
                        }
                        // SAFETY: an `Avx512` exists only where the processor has these features.
                        unsafe { run(lanes, $($argument),*) }
                    }
                }
            }
        )*}
    };
}

methods! {
    pointwise::factor(value: u64, p: Modulus) -> Factor;
    pointwise::add(target: &mut [u64], other: &[u64], p: Modulus);
    pointwise::multiply(target: &mut [u64], factor: Factor, p: Modulus);
    pointwise::reduce(target: &mut [u64], p: Modulus);
    pointwise::reduce_words(target: &mut [u64], p: Modulus);
    pointwise::centre(target: &mut [u64], p: Modulus);
    pointwise::all_below(words: &[u64], limit: u64) -> bool;
    pointwise::sum(target: &mut [u64], summands: &[Summand], p: Modulus);
    pointwise::add_dot(target: &mut [u64], pairs: &[[&[u64]; 2]], p: Modulus);
    pointwise::add_products(targets: [&mut [u64]; 3], products: &[Product], p: Modulus);
    pointwise::binomial(target: &mut [u64], bytes: &[u8]);
    ntt::forward(values: &mut [u64], twiddles: &ntt::Twiddles, p: Modulus);
    ntt::inverse(values: &mut [u64], twiddles: &ntt::Twiddles, p: Modulus);
    blake2::roots(seed: &Digest, first_counter: u64, roots: &mut [Digest; ROOTS]);
    blake2::leaves(root: &Digest, block: &mut [u64; BLOCK_WORDS]);
    fft::evaluate(real: &mut [f64], imaginary: &mut [f64], roots: &fft::Roots);
    fft::interpolate(real: &mut [f64], imaginary: &mut [f64], roots: &fft::Roots);
}
