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

/// With four vectors at once, which reads the shared one a quarter as often.
#[inline]
pub fn dot_four(shared: &[f64], [a, b, c, d]: [&[f64]; 4]) -> [f64; 4] {
    let length = shared.len().min(a.len()).min(b.len()).min(c.len()).min(d.len());
    let (pairs, last) = shared[..length].as_chunks::<2>();
    let others = [&a[..length], &b[..length], &c[..length], &d[..length]];
    let mut sums = [[0.0; 2]; 4];
    for (place, pair) in pairs.iter().enumerate() {
        for own in 0..4 {
            let other = others[own].as_chunks::<2>().0[place];
            sums[own] = [sums[own][0] + pair[0] * other[0], sums[own][1] + pair[1] * other[1]];
        }
    }
    let total = |own: usize| {
        sums[own][0] + sums[own][1] + last.first().map_or(0.0, |last| last * others[own][length - 1])
    };
    [total(0), total(1), total(2), total(3)]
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
