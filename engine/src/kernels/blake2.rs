//! BLAKE2b (RFC 7693) with one hash in each lane, for SEAL's stream of random bytes.
//!
//! Block n of that stream is 4,096 bytes of BLAKE2Xb, keyed by the seed, over the counter n. Its
//! root is a keyed hash, and its 64 leaves are hashes of the root that differ in one parameter.
//! Hashing is most of an encryption's time, and libraries offer neither eight lanes nor the saving
//! from a message that all lanes share and that is half zeros.

use super::lanes::Lanes;
use super::portable::Portable;

pub type Digest = [u64; 8];
pub const BLOCK_WORDS: usize = 512;
/// Roots that are made at a time: one for each lane of the widest vector.
pub const ROOTS: usize = 8;

const INITIAL: Digest = [
    0x6a09e667f3bcc908,
    0xbb67ae8584caa73b,
    0x3c6ef372fe94f82b,
    0xa54ff53a5f1d36f1,
    0x510e527fade682d1,
    0x9b05688c2b3e6c1f,
    0x1f83d9abfb41bd6b,
    0x5be0cd19137e2179,
];

/// The order in which each round takes the message's words, one to a hexadecimal digit.
const ORDERS: [u64; 10] = [
    0x0123456789abcdef,
    0xea489fd61c02b753,
    0xb8c052fdae367194,
    0x7931dcbe265a40f8,
    0x905724afe1bc683d,
    0x2c6a0b834d75fe19,
    0xc51fed4a0763928b,
    0xdb7ec13950f4862a,
    0x6fe9b308c2d714a5,
    0xa2847615fb9e3cd0,
];

const LANE_NUMBERS: [u64; 8] = [0, 1, 2, 3, 4, 5, 6, 7];

// The first words of the parameter block, which hold these fields from the lowest byte up:
//   digest length, key length, fanout, depth, leaf length (4 bytes)
//   node offset (4 bytes), length of the extended output (4 bytes)
//   node depth, inner length
const OUTPUT_LENGTH: u64 = (8 * BLOCK_WORDS as u64) << 32;
const ROOT_PARAMETERS: [u64; 3] = [0x0101_4040, OUTPUT_LENGTH, 0];
const LEAF_PARAMETERS: [u64; 3] = [0x40_0000_0040, OUTPUT_LENGTH, 0x4000];
const SHORT_HASH_PARAMETERS: [u64; 3] = [0x0101_0020, 0, 0];

/// BLAKE2b-256 of up to 16 words, by which SEAL names a set of parameters.
pub fn short_hash(words: &[u64]) -> [u64; 4] {
    let start = start(Portable, SHORT_HASH_PARAMETERS);
    let digest = compress(Portable, start, message(Portable, words), 8 * words.len() as u64, true);
    [digest[0], digest[1], digest[2], digest[3]]
}

#[inline(always)]
pub fn roots<L: Lanes>(l: L, seed: &Digest, first_counter: u64, roots: &mut [Digest; ROOTS]) {
    // The key is hashed as a block of its own, of 128 bytes.
    let keyed = compress(l, start(l, ROOT_PARAMETERS), message(l, seed), 128, false);
    for (index, digests) in roots.chunks_exact_mut(L::COUNT).enumerate() {
        let mut counter = message(l, &[]);
        counter[0] = count_from(l, first_counter + (index * L::COUNT) as u64);
        store(l, digests.as_flattened_mut(), compress(l, keyed, counter, 128 + 8, true));
    }
}

#[inline(always)]
pub fn leaves<L: Lanes>(l: L, root: &Digest, block: &mut [u64; BLOCK_WORDS]) {
    let root = message(l, root);
    for (index, digests) in block.chunks_exact_mut(8 * L::COUNT).enumerate() {
        let mut state = start(l, LEAF_PARAMETERS);
        state[1] = l.xor(state[1], count_from(l, (index * L::COUNT) as u64));
        store(l, digests, compress(l, state, root, 64, true));
    }
}

#[inline(always)]
fn count_from<L: Lanes>(l: L, first: u64) -> L::Vector {
    l.add(l.splat(first), l.load(&LANE_NUMBERS))
}

#[inline(always)]
fn start<L: Lanes>(l: L, parameters: [u64; 3]) -> [L::Vector; 8] {
    let mut state = [l.splat(0); 8];
    for (at, word) in state.iter_mut().enumerate() {
        *word = l.splat(INITIAL[at] ^ parameters.get(at).unwrap_or(&0));
    }
    state
}

#[inline(always)]
fn message<L: Lanes>(l: L, words: &[u64]) -> [L::Vector; 16] {
    let mut message = [l.splat(0); 16];
    for (at, &word) in words.iter().enumerate() {
        message[at] = l.splat(word);
    }
    message
}

/// Writes each lane's digest in one piece, by transposing squares of vectors.
#[inline(always)]
fn store<L: Lanes>(l: L, digests: &mut [u64], mut state: [L::Vector; 8]) {
    for bits in 0..L::COUNT.ilog2() {
        let span = 1 << bits;
        for pair in 0..4 {
            let at = (pair / span) * 2 * span + pair % span;
            [state[at], state[at + span]] = l.exchange(span, state[at], state[at + span]);
        }
    }
    for (at, vector) in state.into_iter().enumerate() {
        let lane = at % L::COUNT;
        l.store(&mut digests[8 * lane + at - lane..], vector);
    }
}

/// `length` counts the bytes of the input up to the end of this block.
#[inline(always)]
fn compress<L: Lanes>(
    l: L,
    mut state: [L::Vector; 8],
    message: [L::Vector; 16],
    length: u64,
    is_last: bool,
) -> [L::Vector; 8] {
    let mut work = [l.splat(0); 16];
    work[..8].copy_from_slice(&state);
    work[8..].copy_from_slice(&start(l, [0; 3]));
    work[12] = l.xor(work[12], l.splat(length));
    work[14] = l.xor(work[14], l.splat(if is_last { u64::MAX } else { 0 }));
    // Written out, so that every index is a constant and the words stay in registers.
    macro_rules! rounds {
        ($($round:literal)*) => { $(round(l, &mut work, &message, ORDERS[$round]);)* };
    }
    rounds!(0 1 2 3 4 5 6 7 8 9 0 1);
    for at in 0..8 {
        state[at] = l.xor(state[at], l.xor(work[at], work[at + 8]));
    }
    state
}

/// Mixes the four columns of the 4 × 4 words, and then their four diagonals.
#[inline(always)]
fn round<L: Lanes>(l: L, work: &mut [L::Vector; 16], message: &[L::Vector; 16], order: u64) {
    macro_rules! mix {
        ($($step:literal: $a:literal $b:literal $c:literal $d:literal),*) => {$(
            for (half, first, second) in [(0, 32, 24), (1, 16, 63)] {
                let word = message[(order >> (60 - 4 * (2 * $step + half))) as usize & 15];
                work[$a] = l.add(l.add(work[$a], word), work[$b]);
                work[$d] = l.rotate_right(l.xor(work[$d], work[$a]), first);
                work[$c] = l.add(work[$c], work[$d]);
                work[$b] = l.rotate_right(l.xor(work[$b], work[$c]), second);
            }
        )*};
    }
    mix!(0: 0 4 8 12, 1: 1 5 9 13, 2: 2 6 10 14, 3: 3 7 11 15);
    mix!(4: 0 5 10 15, 5: 1 6 11 12, 6: 2 7 8 13, 7: 3 4 9 14);
}
