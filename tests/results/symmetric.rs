//! Equal machines: the solver keeps one of each set of like schedules, unless the user can tell them apart.

use minlp::{Options, Statistics, Status, minlp};

const MACHINES: usize = 4;

minlp! {
    model Machines {
        param size: Vec<f64>;
        param pins: Vec<(usize, usize)>;
        var on[j in 0..size.len(), m in 0..MACHINES]: bool;
        minimize sum((0.5 * sum(size[j] * on[j, m] for j in 0..size.len())).exp() for m in 0..MACHINES);
        subject to {
            once[j in 0..size.len()]: sum(on[j, m] for m in 0..MACHINES) == 1;
            pinned[k in 0..pins.len()]: on[pins[k].0, pins[k].1] == 1;
        }
    }
}

fn machines(pins: &[(usize, usize)]) -> Machines {
    Machines { size: vec![6.1, 6.9, 7.4, 8.5, 5.3, 8.3, 1.2, 4.7, 3.9, 2.6], pins: pins.to_vec() }
}

fn has_used_symmetry(statistics: &Statistics) -> bool {
    statistics.components.iter().any(|component| component.name == "symmetry" && component.found > 0)
}

#[test]
fn the_best_few_are_twins_of_the_best() {
    let best = machines(&[]).solve_with(&Options::default().keep_best(3)).unwrap();
    assert!(has_used_symmetry(best.statistics()));
    assert_eq!((best.status(), best.alternatives().len()), (Status::Optimal, 2));
    assert!(best.alternatives().iter().all(|other| other.objective() <= 1.0002 * best.objective()));
}

#[test]
fn lazy_rows_may_tell_the_machines_apart() {
    let pins = [(0, 3), (1, 2), (2, 1)];
    let lazy = machines(&[]).solve_lazily(&Options::default(), |model, at| {
        model.pins.extend(pins.iter().find(|&&(job, machine)| !at.on[(job, machine)]));
    });
    let (lazy, whole) = (lazy.unwrap(), machines(&pins).solve().unwrap());
    assert!(lazy.statistics().components.iter().all(|component| component.name != "symmetry"));
    assert_eq!(lazy.status(), Status::Optimal);
    assert!((lazy.objective() / whole.objective() - 1.0).abs() <= 2e-4);
}
