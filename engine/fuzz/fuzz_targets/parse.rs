//! No bytes may make a reader of stored objects panic, and what it accepts must be safe to use.
//!
//! An object is tens of kilobytes, which random bytes would never frame rightly. So the input picks
//! a valid object with its first byte, and the rest is a list of edits to it.

#![no_main]

use std::sync::LazyLock;

use he_spmv_engine::kernels::Kernels;
use he_spmv_engine::ring::Ring;
use he_spmv_engine::secret::Integers;

const DEGREE: usize = 2048;
const HEADER: [u8; 8] = [0x5e, 0xa1, 16, 4, 1, 0, 0, 0];
const POWER: usize = 3;

static RING: LazyLock<Ring> =
    LazyLock::new(|| Ring::new(DEGREE, &[40, 30], 12289, Kernels::available()[0]).unwrap());

fn words(words: &[u64]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn object(pieces: &[&[u8]]) -> Vec<u8> {
    let body = pieces.concat();
    [&HEADER[..], &words(&[16 + body.len() as u64]), &body].concat()
}

fn array(count: usize) -> Vec<u8> {
    object(&[&words(&[count as u64]), &words(&vec![1; count])])
}

fn ciphertext(limbs: usize, seeded: bool) -> Vec<u8> {
    let fields = words(&[2, DEGREE as u64, limbs as u64, 1f64.to_bits(), 1]);
    let data = array(limbs * DEGREE * if seeded { 1 } else { 2 });
    let seed = if seeded { object(&[&[1; 65]]) } else { Vec::new() };
    object(&[&words(&RING.level_id(limbs)), &[1], &fields, &data, &seed])
}

/// Two ciphertexts, a public key, a secret key and a rotation key.
static VALID: LazyLock<[Vec<u8>; 5]> = LazyLock::new(|| {
    let (id, part) = (words(&RING.level_id(2)), ciphertext(2, true));
    let secret = object(&[&id, &words(&[2 * DEGREE as u64, 1f64.to_bits()]), &array(2 * DEGREE)]);
    let rotation = object(&[&id, &words(&[3, 0, 1]), &part, &words(&[0])]);
    let valid = [ciphertext(1, false), ciphertext(1, true), part, secret, rotation];
    assert!(valid.iter().all(|bytes| read_and_use(bytes, &valid[0])));
    valid
});

/// Returns whether any reader accepted the bytes.
fn read_and_use(bytes: &[u8], valid_ciphertext: &[u8]) -> bool {
    let valid = || RING.load(valid_ciphertext, 1, &[1.0]).unwrap();
    let mut saved = vec![0; RING.saved_size(1, false)];
    if let Ok(ciphertext) = RING.load(bytes, 1, &[1.0]) {
        RING.save(&ciphertext, &mut saved).unwrap();
    } else if let Ok(key) = RING.public_key(bytes) {
        let plaintext = RING.encode_integers(Integers::Words(&[1])).unwrap();
        RING.encrypt_with_public_key(&key, &plaintext, &[0; 64], &mut saved).unwrap();
    } else if let Ok(key) = RING.secret_key(bytes) {
        RING.decrypt_integers(&key, &valid(), &mut [0; DEGREE]).unwrap();
    } else if let Ok(key) = RING.switching_key(bytes, POWER) {
        RING.settle(&mut RING.substitute(&mut valid(), &key));
    } else {
        return false;
    }
    true
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, edits)) = input.split_first() else { return };
    let mut bytes = VALID[usize::from(choice) % VALID.len()].clone();
    for &[kind, low, high, value] in edits.as_chunks().0 {
        // Fields lie near the two ends, so an offset may count from either.
        let offset = usize::from(u16::from_le_bytes([low, high])) % (bytes.len() + 1);
        let at = if kind & 1 == 0 { offset } else { bytes.len() - offset };
        match (kind >> 1) % 8 {
            0 => bytes.truncate(at),
            1 => bytes.insert(at, value),
            2 => bytes.iter_mut().skip(at).take(8).for_each(|byte| *byte = value),
            _ => bytes.iter_mut().skip(at).take(1).for_each(|byte| *byte = value),
        }
    }
    read_and_use(&bytes, &VALID[0]);
});
