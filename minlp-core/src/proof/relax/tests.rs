use fastrand::Rng;

use super::{MultilinearCuts, ProductCuts, ProductFinder, Relaxation, Target};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::numerics::lp::LpStatus;
use crate::proof::convexity::Structure;
use crate::proof::tree::samples::{Sample, sample};

/// Checks the rows on the graph's own columns, and returns how many there are.
fn check_rows(relaxation: &Relaxation, values: &[f64], seed: u64) -> usize {
    let lp = &relaxation.lp;
    let is_known = |entry: &(usize, f64)| values.get(entry.0).is_some_and(|value| value.is_finite());
    let rows = (0..lp.row_count()).filter(|&row| lp.row(row).iter().all(is_known));
    let check = |&row: &usize| {
        let terms = lp.row(row).iter().map(|&(column, weight)| weight * values[column]);
        let (total, size) = terms.fold((0.0, 1.0), |(total, size), term| (total + term, size + term.abs()));
        let (lower, upper) = lp.row_bounds(row);
        let miss = (lower - total).max(total - upper);
        assert!(miss <= 1e-9 * size, "seed {seed}: {:?} misses {values:?} by {miss}", lp.row(row));
    };
    rows.inspect(check).count()
}

#[test]
fn every_cut_holds_every_sampled_point_as_the_bounds_close_in() {
    let (mut rng, budget) = (Rng::with_seed(3), &mut Budget::unlimited());
    let mut checked = 0;
    for seed in 0..2_000 {
        let Sample { problem, feasible } = sample(seed, seed as usize % 4);
        let Some((objective, point)) = rng.choice(&feasible).filter(|pair| pair.0.abs() < 1e9) else {
            continue;
        };
        let (structure, mut propagator) = Structure::of(&problem, budget).expect("it has a point");
        let mut values = point.clone();
        structure.graph.complete(&mut values);
        let mut relaxation = Relaxation::new(structure, &mut propagator, budget);
        relaxation.add_tangents_at(point.iter().map(|value| value + rng.f64()).collect(), budget);
        let mut products = ProductCuts::new(&relaxation.structure, budget);
        let mut multilinear = MultilinearCuts::new(&relaxation.structure, budget);
        for step in 0..8 {
            checked += check_rows(&relaxation, &values, seed);
            if relaxation.lp.solve(f64::INFINITY, usize::MAX, budget) == LpStatus::Optimal {
                let bound = relaxation.lp.safe_bound() + relaxation.offset();
                assert!(
                    bound <= objective + 1e-9 * objective.abs().max(1.0),
                    "seed {seed}: {bound} {objective}"
                );
                let vertex = relaxation.lp.primal().to_vec();
                let mut cuts = relaxation.tangents(
                    &vertex,
                    Target { point: &vertex, share: 0.0, magnification: 1.0 },
                    budget,
                );
                cuts.extend(products.separate(&relaxation.structure, &vertex, 0.0, budget));
                cuts.extend(multilinear.separate(&relaxation.structure, &vertex, 0.0, budget));
                cuts.extend(relaxation.envelope_cuts(&vertex, &propagator, budget));
                relaxation.pool.add(&mut relaxation.lp, &cuts);
                checked += check_rows(&relaxation, &values, seed);
            }
            assert!(!relaxation.lp.proves_infeasible(), "seed {seed}");
            if step >= 2 {
                let variable = rng.usize(..point.len());
                let Interval { lower, upper } =
                    Interval::point(point[variable]) + Interval::new(-rng.f64(), rng.f64());
                let narrowed =
                    propagator.tighten(variable, lower, upper).and_then(|()| propagator.propagate(budget));
                assert!(narrowed.is_ok(), "seed {seed}");
                relaxation.follow(&propagator, budget);
            }
        }
    }
    assert!(checked > 250_000, "{checked}");
}
