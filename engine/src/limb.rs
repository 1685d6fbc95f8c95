//! Memory for one limb: a polynomial's N words modulo one prime.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

/// Words in a cache line. A vector that straddles two lines takes twice as long to load.
const LINE: usize = 8;

/// Freed limbs that a thread keeps, since fresh pages cost more than the arithmetic on them. This
/// holds a stack of each owner and the temporaries of a key switch: 20 MiB at degree 8192.
const MAX_SPARE: usize = 320;

thread_local! {
    static SPARE: RefCell<Vec<Vec<u64>>> = const { RefCell::new(Vec::new()) };
}

pub struct Limb {
    memory: Vec<u64>,
    start: usize,
    is_secret: bool,
}

impl Limb {
    /// Its words are left over from public data, and the caller overwrites all of them.
    pub fn new(degree: usize) -> Limb {
        let spare = SPARE.with_borrow_mut(Vec::pop).filter(|it| it.len() == degree + LINE);
        let memory = spare.unwrap_or_else(|| vec![0; degree + LINE]);
        let start = (memory.as_ptr().addr() / 8).wrapping_neg() % LINE;
        Limb { memory, start, is_secret: false }
    }

    pub fn zeros(degree: usize) -> Limb {
        let mut limb = Limb::new(degree);
        limb.fill(0);
        limb
    }

    pub fn copy_of(words: &[u64]) -> Limb {
        let mut limb = Limb::new(words.len());
        limb.copy_from_slice(words);
        limb
    }

    /// Has it wiped when it is dropped.
    pub fn secret(self) -> Limb {
        self.secret_if(true)
    }

    pub fn secret_if(mut self, is_secret: bool) -> Limb {
        self.is_secret |= is_secret;
        self
    }

    pub fn is_secret(&self) -> bool {
        self.is_secret
    }
}

impl Deref for Limb {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        &self.memory[self.start..][..self.memory.len() - LINE]
    }
}

impl DerefMut for Limb {
    fn deref_mut(&mut self) -> &mut [u64] {
        let degree = self.memory.len() - LINE;
        &mut self.memory[self.start..][..degree]
    }
}

impl Drop for Limb {
    fn drop(&mut self) {
        let mut memory = std::mem::take(&mut self.memory);
        if self.is_secret {
            memory.fill(0);
            zeroize::optimization_barrier(memory.as_slice());
        }
        // This fails while the thread ends, and the memory is then simply freed.
        let _ = SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            if spare.len() < MAX_SPARE {
                spare.push(memory);
            }
        });
    }
}

/// Takes what this thread's freed limbs hold, for tests to search.
#[cfg(test)]
pub fn take_spare() -> Vec<Vec<u64>> {
    SPARE.take()
}
