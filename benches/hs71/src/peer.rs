//! The model for ripopt, with derivatives written by hand.

pub struct ByHand;

impl ripopt::NlpProblem for ByHand {
    fn num_variables(&self) -> usize {
        4
    }

    fn num_constraints(&self) -> usize {
        2
    }

    fn bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.fill(1.0);
        upper.fill(5.0);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.copy_from_slice(&[25.0, 40.0]);
        upper.copy_from_slice(&[f64::INFINITY, 40.0]);
    }

    fn initial_point(&self, start: &mut [f64]) {
        start.copy_from_slice(&[1.0, 5.0, 5.0, 1.0]);
    }

    fn objective(&self, x: &[f64], _: bool, out: &mut f64) -> bool {
        let &[a, b, c, d] = x else { return false };
        *out = a * d * (a + b + c) + c;
        true
    }

    fn gradient(&self, x: &[f64], _: bool, out: &mut [f64]) -> bool {
        let &[a, b, c, d] = x else { return false };
        out.copy_from_slice(&[d * (2.0 * a + b + c), a * d, a * d + 1.0, a * (a + b + c)]);
        true
    }

    fn constraints(&self, x: &[f64], _: bool, out: &mut [f64]) -> bool {
        let &[a, b, c, d] = x else { return false };
        out.copy_from_slice(&[a * b * c * d, a * a + b * b + c * c + d * d]);
        true
    }

    fn jacobian_structure(&self) -> (Vec<usize>, Vec<usize>) {
        (0..8).map(|entry| (entry / 4, entry % 4)).unzip()
    }

    fn jacobian_values(&self, x: &[f64], _: bool, out: &mut [f64]) -> bool {
        let &[a, b, c, d] = x else { return false };
        out.copy_from_slice(&[
            b * c * d,
            a * c * d,
            a * b * d,
            a * b * c,
            2.0 * a,
            2.0 * b,
            2.0 * c,
            2.0 * d,
        ]);
        true
    }

    fn hessian_structure(&self) -> (Vec<usize>, Vec<usize>) {
        (0..4).flat_map(|row| (0..=row).map(move |column| (row, column))).unzip()
    }

    fn hessian_values(&self, x: &[f64], _: bool, weight: f64, multipliers: &[f64], out: &mut [f64]) -> bool {
        let (&[a, b, c, d], &[product, sphere]) = (x, multipliers) else { return false };
        out.copy_from_slice(&[
            2.0 * (weight * d + sphere),
            d * (weight + product * c),
            2.0 * sphere,
            d * (weight + product * b),
            product * a * d,
            2.0 * sphere,
            weight * (2.0 * a + b + c) + product * b * c,
            a * (weight + product * c),
            a * (weight + product * b),
            2.0 * sphere,
        ]);
        true
    }
}
