//! Geometric scaling by powers of two, which changes no digit of the data.

use super::data::Data;

/// Passes over rows and columns: later ones change little.
const PASSES: usize = 3;
/// An entry this much smaller than the largest beside it has no more say: tangents have many such.
const WIDEST_SPREAD: f64 = 1e-6;
/// Columns are scaled once, for rows still to come too, so only this far.
const COLUMN_LIMIT: f64 = 4096.0;
/// Keeps scaled data far from overflow.
const SCALE_LIMIT: f64 = 1e60;

/// The least and greatest of some sizes.
#[derive(Clone, Copy)]
struct Spread {
    least: f64,
    greatest: f64,
}

impl Spread {
    const EMPTY: Self = Self { least: f64::INFINITY, greatest: 0.0 };

    fn with(self, value: f64) -> Self {
        let size = value.abs();
        Self {
            least: if size < self.least && size > 0.0 { size } else { self.least },
            greatest: if size > self.greatest { size } else { self.greatest },
        }
    }

    /// The power of two that centres the sizes on one.
    fn scale(self) -> f64 {
        if self.greatest == 0.0 {
            return 1.0;
        }
        let centre = (self.least.max(WIDEST_SPREAD * self.greatest) * self.greatest).sqrt();
        let scale = (std::f64::consts::SQRT_2 / centre).clamp(1.0 / SCALE_LIMIT, SCALE_LIMIT);
        f64::from_bits(scale.to_bits() & f64::INFINITY.to_bits())
    }
}

/// The power of two that centres the sizes of `values` on one.
pub fn centring_scale(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(Spread::EMPTY, Spread::with).scale()
}

/// What to multiply each column's entries by.
pub fn column_scales(data: &Data) -> Vec<f64> {
    let mut scales = vec![1.0; data.cost.len()];
    let mut spreads = vec![Spread::EMPTY; scales.len()];
    for _ in 0..PASSES {
        for row in (0..data.rows.count()).map(|row| &data.rows[row]) {
            let row_scale = centring_scale(row.iter().map(|&(column, value)| value * scales[column]));
            row.iter().for_each(|&(column, value)| spreads[column] = spreads[column].with(value * row_scale));
        }
        for (scale, spread) in scales.iter_mut().zip(&mut spreads) {
            *scale = std::mem::replace(spread, Spread::EMPTY).scale().clamp(1.0 / COLUMN_LIMIT, COLUMN_LIMIT);
        }
    }
    scales
}
