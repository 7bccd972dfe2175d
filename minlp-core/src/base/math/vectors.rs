//! Loops over dense vectors, written so that the compiler vectorizes them. Each ends with the shortest vector.

/// In four separate sums, so that no addition waits for the last.
#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let length = left.len().min(right.len());
    let (left, right) = (left[..length].as_chunks::<4>(), right[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in left.0.iter().zip(right.0) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    left.1.iter().zip(right.1).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

#[inline]
pub fn add_scaled(sum: &mut [f64], multiple: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += multiple * value);
}

/// Four at once, which reads and writes the sum a quarter as often.
#[inline]
pub fn add_four(sum: &mut [f64], [p, q, r, s]: [f64; 4], [a, b, c, d]: [&[f64]; 4]) {
    for (sum, ((a, b), (c, d))) in sum.iter_mut().zip(a.iter().zip(b).zip(c.iter().zip(d))) {
        *sum += (p * a + q * b) + (r * c + s * d);
    }
}

/// The same vectors to two sums, which reads them half as often.
#[inline]
pub fn add_four_twice(left: &mut [f64], right: &mut [f64], [p, q]: [[f64; 4]; 2], [a, b, c, d]: [&[f64]; 4]) {
    let vectors = a.iter().zip(b).zip(c.iter().zip(d));
    for ((left, right), ((a, b), (c, d))) in left.iter_mut().zip(right).zip(vectors) {
        *left += (p[0] * a + p[1] * b) + (p[2] * c + p[3] * d);
        *right += (q[0] * a + q[1] * b) + (q[2] * c + q[3] * d);
    }
}
