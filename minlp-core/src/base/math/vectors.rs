//! Arithmetic on dense vectors.

/// In four running sums, which the compiler can keep in vector registers.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |total, (a, b)| total + a * b)
}

#[inline]
pub fn add_scaled(total: &mut [f64], weight: f64, other: &[f64]) {
    total.iter_mut().zip(other).for_each(|(total, other)| *total += weight * other);
}
