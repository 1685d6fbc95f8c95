use super::{Integers, SecretKey, sample};
use crate::kernels::Kernels;
use crate::limb::{Limb, take_spare};
use crate::random::Stream;
use crate::ring::Ring;

const DEGREE: usize = 4096;

/// The words that a call leaves in freed memory.
fn leftovers(call: impl FnOnce()) -> Vec<Vec<u64>> {
    take_spare();
    call();
    let nonzero = |limb: Vec<u64>| limb.into_iter().filter(|&word| word != 0).collect::<Vec<_>>();
    take_spare().into_iter().map(nonzero).filter(|words| !words.is_empty()).collect()
}

fn key_from(ring: &Ring, seed: u8) -> SecretKey {
    SecretKey(ring.uniform(&[seed; 64], ring.limbs()).into_iter().map(Limb::secret).collect())
}

#[test]
fn decryption_leaves_nothing_in_freed_memory() {
    let ring = Ring::new(DEGREE, &[45, 45, 19], 40961, Kernels::available()[0]).unwrap();
    let (key, ciphertext) = (key_from(&ring, 1), ring.constant(&[7; DEGREE]).unwrap());
    let decrypt = || {
        ring.decrypt_integers(&key, &ciphertext, &mut [0; DEGREE]).unwrap();
        drop(key);
    };
    assert_eq!(leftovers(decrypt).len(), 0);
    assert_eq!(leftovers(|| drop(ciphertext)).len(), 4);
}

#[test]
fn what_encryption_leaves_in_freed_memory_does_not_depend_on_the_key_or_the_plaintext() {
    let ring = Ring::new(DEGREE, &[45, 45, 19], 40961, Kernels::available()[0]).unwrap();
    let left_by = |secret: u8| {
        leftovers(|| {
            let slots = [i64::from(secret); DEGREE];
            let plaintext = ring.encode_integers(Integers::Words(&slots[1..])).unwrap();
            let (key, mut bytes) = (key_from(&ring, secret), vec![0; ring.saved_size(2, true)]);
            ring.encrypt_with_secret_key(&key, &plaintext, &[9; 64], &mut bytes).unwrap();
        })
    };
    assert_eq!(left_by(1), left_by(2));
}

#[test]
fn noise_and_ternary_draws_are_wiped() {
    let ring = Ring::new(DEGREE, &[60, 49], 0, Kernels::available()[0]).unwrap();
    let mut stream = Stream::new(&[3; 64], ring.kernels);
    assert_eq!(leftovers(|| drop(sample::noise(&ring, &mut stream))).len(), 0);
    assert_eq!(leftovers(|| drop(sample::ternary(&ring, &mut stream))).len(), 0);
}

#[cfg(target_arch = "x86_64")]
#[test]
#[ignore = "it must run under Valgrind"]
fn no_branch_or_index_depends_on_a_secret() {
    use super::PublicKey;
    use crate::kernels::secrecy::valgrind::{PUBLIC, SECRET, mark, marked, reports};
    use std::hint::black_box;

    for kernels in Kernels::available() {
        for (t, limbs) in [(40961, 2), (40961, 1), (0, 2), (0, 1)] {
            let ring = Ring::new(DEGREE, &[50, 50, 50], t, kernels).unwrap();
            let public_key = PublicKey([1, 2].map(|seed| ring.uniform(&[seed; 64], 3)));
            let mut stored = vec![0x5e, 0xa1, 16, 4, 1, 0, 0, 0];
            let (words, header) = (3 * DEGREE as u64, bytemuck::pod_read_unaligned(&stored));
            let fields = [words, 1f64.to_bits(), header, 24 + 8 * words, words];
            let fields = [&[88 + 8 * words][..], &ring.level_id(3), &fields].concat();
            stored.extend(bytemuck::cast_slice(&fields));
            stored.extend(marked([0; 24 * DEGREE], SECRET));
            let key = ring.secret_key(&stored).unwrap();

            let (seed, doubles) = (marked([9; 64], SECRET), marked([1.0; DEGREE / 2], SECRET));
            let mut plaintext = if t == 0 {
                ring.encode_reals([&doubles, &doubles], 2f64.powi(40), limbs).unwrap()
            } else {
                ring.encode_integers(Integers::Words(&marked([1; DEGREE], SECRET))).unwrap();
                ring.encode_integers(Integers::Doubles(&doubles)).unwrap()
            };
            plaintext.limbs = limbs;
            let mut bytes = vec![0; ring.saved_size(limbs, true)];
            ring.encrypt_with_secret_key(&key, &plaintext, &seed, &mut bytes).unwrap();
            let mut bytes = vec![0; ring.saved_size(limbs, false)];
            ring.encrypt_with_public_key(&public_key, &plaintext, &seed, &mut bytes).unwrap();

            mark(&mut bytes[..], PUBLIC);
            let ciphertext = ring.load(&bytes, limbs, &[plaintext.scale]).unwrap();
            if t == 0 && limbs == 1 {
                ring.decrypt_reals(&key, &ciphertext, black_box(&mut [0.0; DEGREE])).unwrap();
            } else if t != 0 {
                black_box(ring.decrypt_integers(&key, &ciphertext, black_box(&mut [0; DEGREE])))
                    .unwrap();
            }
            assert_eq!(reports(), 0, "on {}, with t = {t}", kernels.name());
        }
    }
    println!("Valgrind should now report one index, which is taken on purpose.");
    black_box(black_box([1u8; 256])[usize::from(marked(7u8, SECRET))]);
    assert_eq!(reports(), 1, "this is not running under Valgrind");
}
