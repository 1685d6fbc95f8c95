//! SEAL's stream of random bytes, and the uniform polynomials that it draws from one.

use zeroize::Zeroize;

use crate::kernels::Kernels;
use crate::kernels::blake2::{BLOCK_WORDS, Digest, ROOTS};
use crate::limb::Limb;
use crate::ring::Ring;

pub const SEED_BYTES: usize = 64;
pub type Seed = [u8; SEED_BYTES];

const BLOCK_BYTES: usize = 8 * BLOCK_WORDS;

/// The bytes that follow from a seed. It is wiped when it is dropped.
pub struct Stream {
    kernels: Kernels,
    seed: Digest,
    roots: [Digest; ROOTS],
    block: [u64; BLOCK_WORDS],
    /// Bytes read so far.
    position: usize,
}

impl Stream {
    pub fn new(seed: &Seed, kernels: Kernels) -> Stream {
        let seed = bytemuck::pod_read_unaligned(seed);
        Stream { kernels, seed, roots: Default::default(), block: [0; BLOCK_WORDS], position: 0 }
    }

    pub fn fill(&mut self, mut target: &mut [u8]) {
        while !target.is_empty() {
            let unread = self.unread();
            let (piece, rest) = target.split_at_mut(unread.len().min(target.len()));
            piece.copy_from_slice(&unread[..piece.len()]);
            self.position += piece.len();
            target = rest;
        }
    }

    /// The rest of the present block. The caller must read at least one byte of it.
    fn unread(&mut self) -> &[u8] {
        let (counter, offset) = (self.position / BLOCK_BYTES, self.position % BLOCK_BYTES);
        if offset == 0 {
            if counter % ROOTS == 0 {
                self.kernels.roots(&self.seed, counter as u64, &mut self.roots);
            }
            self.kernels.leaves(&self.roots[counter % ROOTS], &mut self.block);
        }
        &bytemuck::cast_slice(&self.block)[offset..]
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.seed.zeroize();
        self.roots.zeroize();
        self.block.zeroize();
    }
}

impl Ring {
    /// The second polynomial of a seeded ciphertext, which is public. All its words are drawn
    /// first. Then each that lies past the last multiple of its prime is drawn again.
    pub(crate) fn uniform(&self, seed: &Seed, limbs: usize) -> Vec<Limb> {
        let mut stream = Stream::new(seed, self.kernels);
        let mut polynomial: Vec<Limb> = (0..limbs).map(|_| Limb::new(self.degree)).collect();
        for limb in &mut polynomial {
            stream.fill(bytemuck::cast_slice_mut(limb));
        }
        for (limb, prime) in polynomial.iter_mut().zip(&self.primes) {
            let limit = u64::MAX - u64::MAX % prime.value - 1;
            if !self.kernels.all_below(limb, limit) {
                for word in limb.iter_mut() {
                    while *word >= limit {
                        stream.fill(bytemuck::bytes_of_mut(word));
                    }
                }
            }
            prime.reduce_words(limb);
        }
        polynomial
    }
}
