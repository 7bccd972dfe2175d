//! Seeded random models against enumeration: no point is infeasible, and no claim is false.

use fastrand::Rng;
use minlp::{Method, Options, SolveError, Status, minlp};

const INTEGERS: usize = 3;
/// The objective, two inequalities and an equality.
const FUNCTIONS: usize = 4;
const TOLERANCE: f64 = 1e-6;

minlp! {
    #[derive(Debug)]
    model Random {
        param lower: [i32; INTEGERS];
        param width: [i32; INTEGERS];
        param sizes: [f64; 3];
        param weights: [[f64; 7]; FUNCTIONS];
        param limits: [f64; 2];

        var k[i in 0..INTEGERS]: i32 in lower[i]..=lower[i] + width[i];
        var size: f64 in one_of(&sizes);
        // The equality decides it, so enumeration covers it too.
        var level: f64 in -8.0..=8.0;

        expr f[r in 0..FUNCTIONS] = sum(weights[r][i] * k[i] for i in 0..INTEGERS)
            + weights[r][3] * k[0] * k[1]
            + weights[r][4] * sin(k[2] * size)
            + weights[r][5] * exp(k[1] / 4) / (1 + size^2)
            + weights[r][6] * abs(k[0] - k[2]);

        minimize f[0] + level^2 / 4;

        subject to {
            limit[r in 0..2]: f[r + 1] <= limits[r];
            balance: level == f[3];
        }
    }
}

impl Random {
    fn draw(random: &mut Rng) -> Self {
        let weight = |random: &mut Rng| if random.bool() { 0.0 } else { 4.0 * random.f64() - 2.0 };
        Self {
            lower: [(); _].map(|()| random.i32(-4..=2)),
            width: [(); _].map(|()| random.i32(0..=6)),
            sizes: [(); _].map(|()| 0.5 + 2.0 * random.f64()),
            weights: [(); _].map(|()| [(); _].map(|()| weight(random))),
            limits: [(); _].map(|()| 6.0 * random.f64() - 1.0),
        }
    }

    /// The objective, if the point misses no constraint by more than `tolerance`.
    fn objective_at(&self, k: [i32; INTEGERS], size: f64, tolerance: f64) -> Option<f64> {
        let [a, b, c] = k.map(f64::from);
        let terms = [a, b, c, a * b, (c * size).sin(), (b / 4.0).exp() / (1.0 + size * size), (a - c).abs()];
        let f = self.weights.map(|weights| weights.iter().zip(terms).map(|(w, term)| w * term).sum::<f64>());
        let excess = (f[1] - self.limits[0]).max(f[2] - self.limits[1]).max(f[3].abs() - 8.0);
        (excess <= tolerance).then(|| f[0] + f[3] * f[3] / 4.0)
    }

    fn range(&self, i: usize) -> std::ops::RangeInclusive<i32> {
        self.lower[i]..=self.lower[i] + self.width[i]
    }

    fn optimum(&self) -> Option<f64> {
        let pairs = self.range(0).flat_map(|a| self.range(1).map(move |b| (a, b)));
        let points = pairs.flat_map(|(a, b)| self.range(2).map(move |c| [a, b, c]));
        points.flat_map(|k| self.sizes.map(|size| self.objective_at(k, size, 0.0))).flatten().reduce(f64::min)
    }
}

/// Checks 150 models, and counts those that end at their optimum or proved infeasible.
fn count_right_answers(method: Method) -> usize {
    let is_right = |&seed: &u64| {
        let model = Random::draw(&mut Rng::with_seed(seed));
        let (optimum, context) = (model.optimum(), format!("seed {seed}: {model:?}"));
        let plan = match model.solve_with(&Options::default().method(method).seed(seed)) {
            Ok(plan) => plan,
            Err(SolveError::NoSolution { .. }) => return false,
            Err(error) => {
                assert!(
                    matches!(error, SolveError::Infeasible { .. }) && optimum.is_none(),
                    "{error}; {context}"
                );
                return true;
            }
        };
        let k = [0, 1, 2].map(|i| plan.k[i]);
        assert!((0..INTEGERS).all(|i| model.range(i).contains(&k[i])) && model.sizes.contains(&plan.size));
        let objective = model.objective_at(k, plan.size, 2.0 * TOLERANCE).expect(&context);
        assert!((objective - plan.objective()).abs() <= 10.0 * TOLERANCE, "{context}");
        let optimum = optimum.expect(&context);
        assert!(plan.bound().is_none_or(|bound| bound <= optimum + TOLERANCE), "{context}");
        let is_optimal = objective <= optimum + 1e-4 * optimum.abs() + 10.0 * TOLERANCE;
        assert!(is_optimal || plan.status() != Status::Optimal, "{context}");
        is_optimal
    };
    (0..150).filter(is_right).count()
}

#[test]
fn the_default_method_settles_every_model() {
    assert_eq!(count_right_answers(Method::Auto), 150);
}

#[test]
fn so_does_the_exact_penalty_method() {
    assert_eq!(count_right_answers(Method::ExactPenalty), 150);
}
