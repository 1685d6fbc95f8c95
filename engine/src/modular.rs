//! Number theory on single words. It divides and branches, so it is for public values alone.

pub fn multiply(a: u64, b: u64, modulus: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64
}

pub fn power(mut base: u64, mut exponent: u64, modulus: u64) -> u64 {
    let mut result = 1;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = multiply(result, base, modulus);
        }
        base = multiply(base, base, modulus);
        exponent >>= 1;
    }
    result
}

pub fn inverse(value: u64, prime: u64) -> u64 {
    power(value, prime - 2, prime)
}

/// Miller and Rabin's test, with bases that make it certain below 2^64.
pub fn is_prime(n: u64) -> bool {
    const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    if n < 2 || BASES.iter().any(|&base| n.is_multiple_of(base)) {
        return BASES.contains(&n);
    }
    let twos = (n - 1).trailing_zeros();
    BASES.iter().all(|&base| {
        let start = power(base, (n - 1) >> twos, n);
        let squares = std::iter::successors(Some(start), |&x| Some(multiply(x, x, n)));
        start == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    })
}

/// The least root of X^degree + 1, for a prime that is 1 modulo 2 · degree.
pub fn least_root(degree: u64, prime: u64) -> u64 {
    let any_root = (2..prime)
        .map(|base| power(base, (prime - 1) / (2 * degree), prime))
        .find(|&root| power(root, degree, prime) == prime - 1)
        .expect("half of all bases give a root");
    // The other roots are its odd powers.
    let square = multiply(any_root, any_root, prime);
    let roots = std::iter::successors(Some(any_root), |&root| Some(multiply(root, square, prime)));
    roots.take(degree as usize).fold(any_root, u64::min)
}

/// Reverses the bits of an index below `count`, which is a power of two.
pub fn bit_reverse(index: usize, count: usize) -> usize {
    index.reverse_bits() >> (usize::BITS - count.ilog2())
}
