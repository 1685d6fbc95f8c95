//! BGV and CKKS as Microsoft SEAL 4.1 computes them, for the operations that he-spmv needs.
//!
//! Every operation but the encoding of reals is exact, and gives the bytes that SEAL gives. Which
//! operations run, and in what order, is decided in TypeScript. Each module uses only those that
//! are listed before it.

#[cfg(target_endian = "big")]
compile_error!("words are read and written as little-endian bytes");

pub mod error;

mod modular;

pub mod kernels;

mod limb;

mod prime;

pub mod ring;

mod random;

pub mod ciphertext;

mod serialised;

mod divide;

pub mod switching_key;

pub mod secret;

#[cfg(feature = "node")]
mod node;
