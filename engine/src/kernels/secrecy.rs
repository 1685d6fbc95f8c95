//! Tools for code that must not branch on a secret, or index by one.

/// All ones if the top bit is set, and zero if not. The compiler is kept from seeing that the mask
/// has two values only, since it could then turn its uses into branches.
#[inline(always)]
pub fn sign_mask(word: u64) -> u64 {
    let mut mask = ((word as i64) >> 63) as u64;
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: the assembly is a comment, and does nothing.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) mask, options(pure, nomem, nostack, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        mask = std::hint::black_box(mask);
    }
    mask
}

/// Marks a value that comes from a secret but tells nothing of it, so that code may branch on it.
#[inline(always)]
pub fn reveal<T: Copy>(value: T) -> T {
    #[cfg(all(test, target_arch = "x86_64"))]
    let value = valgrind::marked(value, valgrind::PUBLIC);
    value
}

/// Valgrind reports each branch and address that depends on memory which was never written. Told
/// that a secret is such memory, it reports those that depend on the secret.
#[cfg(all(test, target_arch = "x86_64"))]
pub mod valgrind {
    pub const SECRET: usize = 0x4d43_0001;
    pub const PUBLIC: usize = 0x4d43_0002;
    const COUNT_REPORTS: usize = 0x1201;

    pub fn mark<T: ?Sized>(memory: &mut T, kind: usize) {
        let address = std::ptr::from_mut(memory).cast::<u8>().expose_provenance();
        request([kind, address, size_of_val(memory), 0, 0, 0]);
    }

    pub fn marked<T>(mut value: T, kind: usize) -> T {
        mark(&mut value, kind);
        value
    }

    /// Always 0 outside Valgrind.
    pub fn reports() -> usize {
        request([COUNT_REPORTS, 0, 0, 0, 0, 0])
    }

    fn request(words: [usize; 6]) -> usize {
        let mut answer = 0;
        // SAFETY: the rotations add up to two whole turns, and the exchange is of a register with
        // itself. A processor changes nothing, and Valgrind takes the sequence as a request.
        unsafe {
            std::arch::asm!(
                "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
                in("rax") words.as_ptr(), inout("rdx") answer, options(nostack),
            );
        }
        answer
    }
}
