//! Conditions on integers, `bool`s as constraints, and tables that are read at a variable, against enumeration.

use minlp::{Options, SolveError, Status, minlp};

fn least(costs: impl Iterator<Item = f64>) -> f64 {
    costs.fold(f64::INFINITY, f64::min)
}

#[test]
fn each_relation_holds_just_where_it_does_in_decimals() {
    minlp! {
        model Relations {
            param a0: i32;
            param b0: i32;
            param wide: bool;
            param sign: f64;
            let top = if wide { i32::MAX } else { 4 };
            var a: i32 in -top..=top;
            var b: i32 in -top..=top;
            expr code = (0.1 * a + 0.2 * b == 0.3) + 2 * (a != 2) + 4 * (a / 3 < b) + 8 * (0.7 * a >= 2.1)
                + 16 * (a * b > 1.5) + 32 * (abs(a - b) <= 1 && !(b == 0) || a == 0.5);
            minimize sign * code;
            subject to { a == a0; b == b0; }
        }
    }
    for (a, b) in [-1, 1, 2, 3].into_iter().flat_map(|a| [-1, 0, 1, 2].map(|b: i32| (a, b))) {
        let bits = [a + 2 * b == 3, a != 2, a < 3 * b, a >= 3, a * b > 1, (a - b).abs() <= 1 && b != 0];
        let code: i32 = bits.into_iter().enumerate().map(|(at, bit)| i32::from(bit) << at).sum();
        for (wide, sign) in [(false, 1.0), (false, -1.0), (true, 1.0), (true, -1.0)] {
            let plan = Relations::new(a, b, wide, sign).solve().unwrap();
            assert_eq!((plan.code, plan.status()), (f64::from(code), Status::Optimal), "{a} {b} {wide}");
        }
    }
}

#[test]
fn switches_are_counted_by_comparing_neighbours() {
    minlp! {
        model Pump {
            param gain: Vec<f64>;
            let n = gain.len();
            var on[t in 0..n]: bool;
            maximize dot(gain, on);
            subject to {
                calm: sum(on[t] != on[t - 1] for t in 1..n) <= 2;
                ends: on[0] || on[n - 1];
                !on[3];
                either { on[1] } or { on[4] && !on[2] };
            }
        }
    }
    let gain = [-0.7, 0.3, 1.1, 0.9, -0.2, 0.6, -0.4, -0.1];
    let allowed =
        (0..256).map(|bits: u32| std::array::from_fn(|t| bits >> t & 1 == 1)).filter(|on: &[bool; 8]| {
            let switches = on.windows(2).filter(|pair| pair[0] != pair[1]).count();
            switches <= 2 && (on[0] || on[7]) && !on[3] && (on[1] || on[4] && !on[2])
        });
    let best = -least(allowed.map(|on| (0..8).filter(|&t| on[t]).map(|t| -gain[t]).sum()));
    let plan = Pump::new(gain.to_vec()).solve().unwrap();
    assert!(plan.status() == Status::Optimal && (plan.objective() - best).abs() < 1e-9, "{plan}");
}

#[derive(PartialEq)]
enum Finish {
    Matt,
    Gloss,
}

struct Grade {
    price: f64,
    strength: f64,
    finish: Finish,
    in_stock: bool,
}

minlp! {
    model Beam {
        param grades: Vec<Grade>;
        var grade: usize in 0..4;
        var depth: f64 in 0.1..=2.0;
        minimize grades[grade].price * depth + if grades[grade].finish == Finish::Gloss { 0.35 } else { 0 };
        subject to {
            holds: grades[grade].strength * depth^2 >= 3.3;
            grades[grade].in_stock;
            thick: if grade == 2 { depth >= 1.2 };
        }
    }
}

fn grades() -> Vec<Grade> {
    let grade = |price, strength, finish, in_stock| Grade { price, strength, finish, in_stock };
    vec![
        grade(1.1, 1.3, Finish::Matt, true),
        grade(1.4, 3.1, Finish::Gloss, true),
        grade(1.7, 6.7, Finish::Matt, true),
        grade(0.2, 9.9, Finish::Matt, false),
    ]
}

#[test]
fn a_table_of_records_is_read_at_a_variable() {
    let plan = Beam::new(grades()).solve().unwrap();
    assert_eq!((plan.grade, plan.status()), (0, Status::Optimal));
    assert!((plan.objective() - 1.1 * (3.3_f64 / 1.3).sqrt()).abs() < 1e-5, "{plan}");
    let again =
        Beam::new(grades()).solve_from(&plan, &Options::default().time_limit(std::time::Duration::ZERO));
    assert_eq!(again.unwrap().grade, 0);
    let text = Beam::new(grades()).compile().unwrap().to_string();
    assert!(text.contains("thick, if grade == 2: depth >= 1.2") && !text.contains("_x"), "{text}");
}

#[test]
fn subscripts_may_be_several_variables_or_pick_from_a_family() {
    minlp! {
        model Seats {
            param far: Vec<Vec<f64>>;
            param toll: Vec<f64>;
            var seat[i in 0..3]: usize in 0..4;
            var size: usize in [1, 3, 4];
            var tip[s in 0..4]: f64 in 0.1 * s..=1.0;
            minimize sum(far[seat[i - 1]][seat[i]] for i in 1..3) + toll[size - 1] + tip[seat[0]];
            subject to {
                for i in 0..3, j in 0..i { seat[i] != seat[j] }
                if size < 4 { seat[1] == 3 }
            }
        }
    }
    let far: Vec<Vec<f64>> =
        (0..4).map(|a| (0..4).map(|b| 0.3 + 0.1 * f64::from((7 * a + 3 * b) % 5)).collect()).collect();
    let toll = [0.25, 0.0, 0.15, 0.3];
    let orders = (0..64)
        .map(|code| [code % 4, code / 4 % 4, code / 16])
        .filter(|[a, b, c]| a != b && b != c && a != c);
    let cost =
        |[a, b, c]: [usize; 3]| far[a][b] + far[b][c] + 0.1 * a as f64 + if b == 3 { 0.15 } else { 0.3 };
    let plan = Seats::new(far.clone(), toll.to_vec()).solve().unwrap();
    assert!(
        plan.status() == Status::Optimal && (plan.objective() - least(orders.map(cost))).abs() < 1e-6,
        "{plan}"
    );
}

#[test]
fn a_catalogue_of_decimals_can_be_compared() {
    minlp! {
        model Sheet {
            var thickness: f64 in [0.3, 0.8, 1.1, 1.7];
            minimize thickness + 2 * (thickness < 0.8) + 0.4 * (thickness == 0.1 + 0.7);
        }
    }
    let plan = Sheet.solve().unwrap();
    assert_eq!((plan.thickness, plan.status()), (1.1, Status::Optimal));
}

#[test]
fn what_cannot_be_split_into_cases_is_a_mistake_in_the_data() {
    minlp! {
        model Wide {
            param price: Vec<f64>;
            var k: u32;
            minimize price[k];
        }

        model Smooth {
            var k: u32 in 0..=9;
            subject to { odd: if sqrt(k) >= 1.5 { k <= 7 } }
        }
    }
    let short = Beam::new(grades().into_iter().take(3).collect()).compile().unwrap_err().to_string();
    assert_eq!(short, "`grades[3]`: the data has no such entry (in `objective`, at grade = 3)");
    assert!(
        Wide::new(vec![0.1]).compile().unwrap_err().to_string().starts_with("`k`: as a subscript it must be")
    );
    assert!(
        Smooth
            .compile()
            .unwrap_err()
            .to_string()
            .starts_with("`odd`: a condition, `<`, `>` and `!=` must compare")
    );
}

#[test]
fn a_conflict_lists_the_bounds_that_a_table_rests_on() {
    minlp! {
        model Beyond {
            param price: [f64; 3] = [0.1, 0.2, 0.3];
            var k: usize in 0..3;
            minimize price[k];
            subject to { high: k >= 5; }
        }
    }
    let Err(SolveError::Infeasible { conflict, .. }) = Beyond::default().solve() else { panic!() };
    assert!(conflict.to_string().contains("`high`") && conflict.to_string().contains("k <= 2"), "{conflict}");
}

#[test]
fn a_strict_inequality_of_integers_needs_no_bounds_and_a_sum_may_filter_on_a_variable() {
    minlp! {
        model Strict {
            param worth: Vec<f64> = vec![0.5, 0.25, 4.0];
            var a: i64;
            var b: i64;
            var small: u32 in 0..=2;
            expr reached = sum(worth[i] for i in 0..3 if i != 1 if small > i) / sum(worth);
            maximize a - b + small;
            subject to { 0.1 * a < 0.1 + 0.2; 0.7 * b > -2.1; }
        }
    }
    let plan = Strict::default().solve().unwrap();
    assert_eq!((plan.a, plan.b, plan.status()), (2, -2, Status::Optimal));
    assert_eq!(plan.reached, 0.5 / 4.75);
}
