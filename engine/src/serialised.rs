//! SEAL's serialised objects. Nothing is read but the exact layout that the ring calls for, so no
//! stored number decides how much memory is taken.

use crate::ciphertext::{Ciphertext, Polynomial, is_transparent};
use crate::error::{Error, Result, require};
use crate::limb::Limb;
use crate::random::{SEED_BYTES, Seed};
use crate::ring::Ring;

const MISSHAPEN: Error = Error::Damaged("a ciphertext or key does not have the key set's form");
const OUT_OF_RANGE: Error =
    Error::Damaged("a ciphertext or key has a coefficient past its modulus");

/// The magic number, the header's length, version 4.1 and no compression. Two spare bytes and the
/// object's size follow.
const HEADER_START: [u8; 6] = [0x5e, 0xa1, 16, 4, 1, 0];
const HEADER_BYTES: usize = 16;
const BLAKE2XB: u8 = 1;
const TRANSFORMED: u8 = 1;

/// The level's name, the form, three sizes, the scale and the correction factor.
const CIPHERTEXT_FIELD_BYTES: usize = 32 + 1 + 5 * 8;
const SEED_OBJECT_BYTES: usize = HEADER_BYTES + 1 + SEED_BYTES;

/// What is stored for a ciphertext's second polynomial.
pub enum Second<'a> {
    Whole(&'a Polynomial),
    Seeded(&'a Seed),
}

impl Ring {
    /// `scales` are those that it may have.
    pub fn load(&self, bytes: &[u8], limbs: usize, scales: &[f64]) -> Result<Ciphertext> {
        self.require_level(limbs)?;
        let ciphertext = Reader::whole(self, bytes, |reader| reader.ciphertext(limbs, scales))?;
        require(
            !is_transparent(&ciphertext.transformed),
            Error::Damaged("a ciphertext is not encrypted"),
        )?;
        Ok(ciphertext)
    }

    pub(crate) fn read_public_key(&self, bytes: &[u8]) -> Result<[Polynomial; 2]> {
        Reader::whole(self, bytes, Reader::key_part)
    }

    pub(crate) fn read_secret_key(&self, bytes: &[u8]) -> Result<Polynomial> {
        let limbs = self.primes.len();
        Reader::whole(self, bytes, |reader| {
            reader.object(|reader| {
                let words = (limbs * self.degree) as u64;
                reader.expect_words(&self.level_id(limbs))?;
                reader.expect_words(&[words, 1f64.to_bits()])?;
                reader.object(|reader| {
                    reader.expect_words(&[words])?;
                    reader.polynomial(limbs, true)
                })
            })
        })
    }

    /// A list of keys that is empty but for the given place, which holds a part for each limb.
    pub(crate) fn read_switching_key(
        &self,
        bytes: &[u8],
        place: u64,
    ) -> Result<Vec<[Polynomial; 2]>> {
        Reader::whole(self, bytes, |reader| {
            reader.object(|reader| {
                reader.expect_words(&self.level_id(self.primes.len()))?;
                let places = reader.word()?;
                require(place < places && places <= self.degree as u64, MISSHAPEN)?;
                (0..place).try_for_each(|_| reader.expect_words(&[0]))?;
                reader.expect_words(&[self.limbs() as u64])?;
                let parts = (0..self.limbs()).map(|_| reader.key_part()).collect::<Result<_>>()?;
                (place + 1..places).try_for_each(|_| reader.expect_words(&[0]))?;
                Ok(parts)
            })
        })
    }

    pub fn saved_size(&self, limbs: usize, seeded: bool) -> usize {
        let polynomial = 8 * limbs * self.degree;
        let second = if seeded { SEED_OBJECT_BYTES } else { polynomial };
        HEADER_BYTES + CIPHERTEXT_FIELD_BYTES + HEADER_BYTES + 8 + polynomial + second
    }

    /// `target` must have the length that `saved_size` gives.
    pub fn save(&self, ciphertext: &Ciphertext, target: &mut [u8]) -> Result<()> {
        let polynomials @ [first, second] = ciphertext.polynomials()?;
        require(!is_transparent(polynomials), Error::Misuse("result ciphertext is transparent"))?;
        self.write(first, Second::Whole(second), ciphertext.scale, target)
    }

    pub(crate) fn write(
        &self,
        first: &Polynomial,
        second: Second,
        scale: f64,
        target: &mut [u8],
    ) -> Result<()> {
        let limbs = first.len();
        let seeded = matches!(second, Second::Seeded(_));
        let size = self.saved_size(limbs, seeded);
        require(target.len() == size, Error::Misuse("the buffer does not fit the ciphertext"))?;
        let words = limbs * self.degree * if seeded { 1 } else { 2 };

        let mut writer = Writer(target);
        writer.header(size);
        writer.words(&self.level_id(limbs));
        writer.bytes(&[TRANSFORMED]);
        writer.words(&[2, self.degree as u64, limbs as u64]);
        writer.words(&[scale.to_bits(), self.correction_factor(limbs)]);
        writer.header(HEADER_BYTES + 8 + 8 * words);
        writer.words(&[words as u64]);
        first.iter().for_each(|limb| writer.words(limb));
        match second {
            Second::Whole(second) => second.iter().for_each(|limb| writer.words(limb)),
            Second::Seeded(seed) => {
                writer.header(SEED_OBJECT_BYTES);
                writer.bytes(&[BLAKE2XB]);
                writer.bytes(seed);
            }
        }
        Ok(())
    }
}

struct Writer<'a>(&'a mut [u8]);

impl Writer<'_> {
    fn bytes(&mut self, bytes: &[u8]) {
        let piece = self.0.split_off_mut(..bytes.len()).expect("the size was checked");
        piece.copy_from_slice(bytes);
    }

    fn words(&mut self, words: &[u64]) {
        self.bytes(bytemuck::cast_slice(words));
    }

    fn header(&mut self, size: usize) {
        self.bytes(&HEADER_START);
        self.bytes(&[0, 0]);
        self.words(&[size as u64]);
    }
}

struct Reader<'a> {
    ring: &'a Ring,
    unread: &'a [u8],
}

impl<'a> Reader<'a> {
    fn whole<T>(
        ring: &'a Ring,
        bytes: &'a [u8],
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut reader = Reader { ring, unread: bytes };
        let value = read(&mut reader)?;
        require(reader.unread.is_empty(), MISSHAPEN)?;
        Ok(value)
    }

    fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.unread.split_off(..count).ok_or(MISSHAPEN)
    }

    fn word(&mut self) -> Result<u64> {
        Ok(bytemuck::pod_read_unaligned(self.bytes(8)?))
    }

    fn expect(&mut self, bytes: &[u8]) -> Result<()> {
        require(self.bytes(bytes.len())? == bytes, MISSHAPEN)
    }

    fn expect_words(&mut self, words: &[u64]) -> Result<()> {
        self.expect(bytemuck::cast_slice(words))
    }

    /// A header and a body, whose size must be the one that the header states.
    fn object<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let before = self.unread.len();
        self.expect(&HEADER_START)?;
        self.bytes(2)?;
        let size = self.word()?;
        let value = body(self)?;
        require((before - self.unread.len()) as u64 == size, MISSHAPEN)?;
        Ok(value)
    }

    fn polynomial(&mut self, limbs: usize, is_secret: bool) -> Result<Polynomial> {
        let ring = self.ring;
        let limb = |prime: u64| {
            let mut limb = Limb::new(ring.degree).secret_if(is_secret);
            bytemuck::cast_slice_mut(&mut limb).copy_from_slice(self.bytes(8 * ring.degree)?);
            require(ring.kernels.all_below(&limb, prime), OUT_OF_RANGE)?;
            Ok(limb)
        };
        ring.primes[..limbs].iter().map(|prime| prime.value).map(limb).collect()
    }

    fn ciphertext(&mut self, limbs: usize, scales: &[f64]) -> Result<Ciphertext> {
        let ring = self.ring;
        self.object(|reader| {
            reader.expect_words(&ring.level_id(limbs))?;
            reader.expect(&[TRANSFORMED])?;
            reader.expect_words(&[2, ring.degree as u64, limbs as u64])?;
            let scale = f64::from_bits(reader.word()?);
            require(scales.contains(&scale), MISSHAPEN)?;
            reader.expect_words(&[ring.correction_factor(limbs)])?;
            let (first, second) = reader.object(|reader| {
                let (words, in_one) = (reader.word()?, (limbs * ring.degree) as u64);
                require(words == in_one || words == 2 * in_one, MISSHAPEN)?;
                let first = reader.polynomial(limbs, false)?;
                Ok((first, (words > in_one).then(|| reader.polynomial(limbs, false)).transpose()?))
            })?;
            let second = match second {
                Some(second) => second,
                None => ring.uniform(reader.seed()?, limbs),
            };
            Ok(Ciphertext::new([first, second], scale))
        })
    }

    fn seed(&mut self) -> Result<&'a Seed> {
        self.object(|reader| {
            reader.expect(&[BLAKE2XB])?;
            reader.bytes(SEED_BYTES)?.try_into().or(Err(MISSHAPEN))
        })
    }

    /// A ciphertext with a limb for every prime.
    fn key_part(&mut self) -> Result<[Polynomial; 2]> {
        Ok(self.ciphertext(self.ring.primes.len(), &[1.0])?.transformed)
    }
}
