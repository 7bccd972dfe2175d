use std::sync::Arc;

use fastrand::Rng;

use super::{Advice, Hint, Lineage, Plan, Shape};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::problem::Variable;
use crate::model::test_formulas::{minimise, total, x};
use crate::proof::convexity::lifted;

const COLUMNS: usize = 3;
type Bounds = [Interval; COLUMNS];

/// A hint of this many bytes.
struct Ballast(usize);

impl Hint for Ballast {
    const MERGE_PERIOD: usize = 3;

    fn bytes(&self) -> usize {
        self.0
    }
}

fn children(bounds: Bounds, column: usize, ranges: [Interval; 2]) -> [Bounds; 2] {
    ranges.map(|range| std::array::from_fn(|own| if own == column { range } else { bounds[own] }))
}

/// Follows the plan, and then splits integers at random for a while. Returns the leaves.
fn grow(plan: &mut Plan<Ballast>, root: Bounds, is_integer: [bool; COLUMNS], rng: &mut Rng) -> Vec<Bounds> {
    let (mut open, mut leaves, mut spare_splits) = (vec![root], Vec::new(), 10);
    while let Some(bounds) = open.pop() {
        let of = |column: usize| bounds[column];
        let column = rng.usize(..COLUMNS);
        let split = match plan.advise(of, bounds == root) {
            Advice::Split(column, ranges) => Some((column, ranges)),
            Advice::Solve(_) => plan.inherited_split(of).or_else(|| {
                let Interval { lower, upper } =
                    Some(of(column)).filter(|own| own.width() > 0.0 && spare_splits > 0)?;
                spare_splits -= 1;
                let middle = lower.midpoint(upper);
                let ends =
                    if is_integer[column] { [middle.floor(), middle.floor() + 1.0] } else { [middle; 2] };
                Some((column, [Interval::new(lower, ends[0]), Interval::new(ends[1], upper)]))
            }),
        };
        if let Some((column, ranges)) = split {
            plan.note_split(of, (column, ranges), || None);
            open.extend(children(bounds, column, ranges));
        } else {
            plan.note_closed(of, || Some(Ballast(1)));
            leaves.push(bounds);
        }
    }
    leaves
}

#[test]
fn leaves_cover_the_new_box_and_stay_few_whatever_becomes_of_the_columns() {
    let (mut rng, mut plan, mut most_leaves) = (Rng::with_seed(1), Plan::default(), 0);
    for _ in 0..500 {
        let is_integer = [(); COLUMNS].map(|()| rng.bool());
        let root = [(); COLUMNS].map(|()| Interval::new(rng.i32(-4..=0).into(), rng.i32(0..=4).into()));
        let places = [(); COLUMNS].map(|()| (rng.u8(..10) > 0).then(|| rng.usize(..COLUMNS)));
        let columns = |old: usize| places[old].map(|new| (new, is_integer[new]));
        plan = plan.carried_over(columns, Arc::clone, &mut Budget::unlimited());
        let leaves = grow(&mut plan, root, is_integer, &mut rng);
        most_leaves = most_leaves.max(leaves.len());
        for _ in 0..100 {
            let point: [f64; COLUMNS] = std::array::from_fn(|own| {
                let value = root[own].lower + rng.f64() * root[own].width();
                if is_integer[own] { value.round() } else { value }
            });
            let holds =
                |leaf: &Bounds| leaf.iter().zip(point).all(|(range, value)| range.clamp(value) == value);
            assert!(leaves.iter().any(holds), "{point:?} is in none of {leaves:?}");
        }
    }
    assert!((20..=60).contains(&most_leaves), "{most_leaves}");
}

#[test]
fn a_plan_that_outgrows_its_memory_lets_go_of_its_hints() {
    let (mut plan, mut bounds) = (Plan::default(), Interval::new(0.0, 100.0));
    for at in (0..40).map(f64::from) {
        let ranges = [Interval::point(at), Interval::new(at + 1.0, 100.0)];
        plan.note_split(|_| bounds, (0, ranges), || Some(Ballast(1 << 20)));
        bounds = ranges[1];
        let mut hints = 0;
        let count = |hint: &Arc<Ballast>| {
            hints += 1;
            Arc::clone(hint)
        };
        plan.carried_over(|own| Some((own, true)), count, &mut Budget::unlimited());
        assert!(if at < 15.0 { hints >= at as usize + 2 } else { hints == 0 }, "{hints} at {at}");
    }
}

#[test]
fn helpers_terms_and_rows_follow_their_variables_along_a_horizon() {
    // Four levels with names, and a helper for each of the three rises.
    let rows = (0..3).map(|step| (x(4 + step) - x(step + 1) + x(step)).at_least(0.0));
    let cost = total((0..4).map(|step| x(step).pow(4.0))) + total((4..7).map(x));
    let graph = Arc::new(lifted(&minimise(cost, &[Variable::continuous(0.0, 1.0); 7], rows)));
    let lineage = Lineage {
        sources: (0..7).map(|own| (own < 4).then_some(own)).collect(),
        earlier: (0..7).map(|own| (own < 3).then_some(own + 1)).collect(),
        is_same_model: false,
    };
    let mut shape = Shape::new(Arc::clone(&graph), &lineage);
    let constraints = (0..graph.rows.len()).filter(|&row| row != graph.objective);
    constraints.for_each(|row| shape.add_row(0, graph.entries(row).iter().copied()));
    let matching = shape.matched_to(&shape, &lineage, &mut Budget::unlimited());
    let earlier =
        |first: usize, count: usize| (0..count).map(move |step| step.checked_sub(1).map(|own| first + own));
    assert_eq!(matching.columns, earlier(0, 4).chain(earlier(4, 3)).chain(earlier(7, 4)).collect::<Vec<_>>());
    assert_eq!(matching.rows, [None, Some(0), Some(1)]);
}
