//! `for`, `let`, `if` and `match` among the constraints, and the keys of a family as a set.

use std::collections::BTreeMap;

use minlp::{Problem, Status, minlp};

use crate::assert_near;

fn rows(problem: Problem) -> Vec<String> {
    let text = problem.to_string();
    let lines = text.lines().skip_while(|line| *line != "subject to").skip(1);
    lines.take_while(|line| line.starts_with(' ')).map(|line| line.trim().to_owned()).collect()
}

#[test]
fn a_loop_names_its_rows_by_its_indices() {
    minlp! {
        model Ramp {
            param step: Vec<f64>;
            let n = step.len();
            var w[i in 0..n]: f64 in 0.0..=9.9;
            maximize sum(w);
            subject to {
                first: w[0] <= 0.3;
                for i in 1..n {
                    let most = step[i];
                    let rise = w[i] - w[i - 1];
                    ramp: rise <= most;
                    for j in 0..i if j + 1 < i {
                        span: w[i] - w[j] <= 1.7;
                    }
                    w[i] >= 0.1
                }
                top: for i in 2..n { w[i] <= 5.5 }
            }
        }
    }
    let model = Ramp::new(vec![0.0, 0.7, 1.1]);
    let expected = [
        "first: w[0] <= 0.3",
        "ramp[1]: -w[0] + w[1] <= 0.7",
        "w[i] >= 0.1[1]: w[1] >= 0.1",
        "ramp[2]: -w[1] + w[2] <= 1.1",
        "span[2, 0]: -w[0] + w[2] <= 1.7",
        "w[i] >= 0.1[2]: w[2] >= 0.1",
        "top[2]: w[2] <= 5.5",
    ];
    assert_eq!(rows(model.compile().unwrap()), expected);
    let plan = model.solve().unwrap();
    assert_eq!(plan.status(), Status::Optimal);
    assert_near(plan.objective(), 0.3 + 1.0 + 2.0);
    assert_near(plan.slack("ramp[2]").unwrap(), 0.1);
}

enum Rule {
    Fixed(f64),
    Band { low: f64, high: f64 },
    Free,
}

struct Unit {
    rule: Rule,
    cap: Option<f64>,
}

#[test]
fn data_chooses_the_constraints_of_each_pass() {
    minlp! {
        model Rules {
            param units: Vec<Unit>;
            var x[i in 0..units.len()]: f64;
            subject to {
                for (i, Unit { rule, cap }) in units.iter().enumerate() {
                    if i == 3 { continue }
                    match rule {
                        Rule::Fixed(value) => fixed: x[i] == value,
                        Rule::Band { low, high } if low < high => { band: low <= x[i] <= high }
                        _ => {}
                    }
                    if let Some(cap) = cap { capped: x[i] <= cap } else if i > 1 { loose: x[i] <= 9.5 }
                    for k in if i == 0 { 0..1 } else { 0..0 } { once: x[k] >= -0.5 }
                    #[cfg(any())]
                    absent: x[i] <= 0;
                }
            }
        }
    }
    let unit = |rule, cap| Unit { rule, cap };
    let units = vec![
        unit(Rule::Fixed(0.4), None),
        unit(Rule::Band { low: 0.1, high: 0.9 }, Some(0.6)),
        unit(Rule::Free, None),
        unit(Rule::Fixed(7.0), None),
    ];
    let expected = [
        "fixed[0]: x[0] == 0.4",
        "once[0, 0]: x[0] >= -0.5",
        "band[1]: 0.1 <= x[1] <= 0.9",
        "capped[1]: x[1] <= 0.6",
        "loose[2]: x[2] <= 9.5",
    ];
    assert_eq!(rows(Rules::new(units).compile().unwrap()), expected);
}

#[test]
fn a_let_ends_with_its_block_and_a_loop_may_stand_in_a_branch() {
    minlp! {
        model Scopes {
            let cap = 2.5;
            var on: bool;
            var x[i in 0..2]: f64 in 0.0..=9.0;
            subject to {
                let cap = cap / 2.0;
                inner: x[0] <= cap;
                idle: if !on { for i in 0..2 { x[i] == 0 } }
                match 1 { 0 => x[0], _ => x[1] } <= 8.5 for _k in 0..1;
            }
            subject to { outer: x[1] <= cap; }
        }
    }
    let rows = rows(Scopes.compile().unwrap());
    assert_eq!(rows[..3], ["inner: x[0] <= 1.25", "idle, if !on: x[0] == 0", "idle, if !on: x[1] == 0"]);
    assert!(rows[3].ends_with("[0]: x[1] <= 8.5"), "{}", rows[3]);
    assert_eq!(rows[4..], ["outer: x[1] <= 2.5"]);
}

#[test]
fn a_mistake_in_the_data_of_a_loop_names_its_pass() {
    minlp! {
        model Short {
            param caps: Vec<f64>;
            var x: f64;
            subject to { for i in 0..3 { let cap = caps[i]; most: x <= cap; } }
        }
    }
    let error = Short::new(vec![0.1, 0.2]).compile().unwrap_err().to_string();
    assert_eq!(error, "`caps[2]`: the data has no such entry (in `subject to`, at i = 2)");
}

#[test]
fn the_keys_of_a_family_are_a_set_of_their_own_type() {
    minlp! {
        model Links {
            param need: BTreeMap<String, f64>;
            var flow[i in 0..3, j in 0..3 if i < j]: f64 in 0.0..=0.7;
            var used[(i, j) in flow.keys()]: bool;
            var stock[city in need.keys()]: f64 in 0.0..;
            var spare[city in stock.keys()]: f64 in 0.1..=0.2;
            expr load[arc in flow.keys()] = 2 * flow[arc];
            let arcs = flow.keys().count();
            minimize sum(used[i, j] for (i, j) in used.keys()) / arcs + sum(stock) / stock.len();
            subject to {
                for arc in flow.keys() { link: flow[arc] <= used[arc] }
                out: sum(flow[0, j] for j in 0..3 if flow.contains_key((0, j))) >= 0.9;
                met[city in stock.keys()]: stock[city] >= need[city] + spare[city];
            }
        }
    }
    let plan = Links::new([("Oslo".into(), 1.3), ("Rome".into(), 0.5)].into()).solve().unwrap();
    assert_near(plan.objective(), 2.0 / 3.0 + 1.0);
    assert_near(plan.stock["Oslo"], 1.4);
    assert_eq!((plan.load[(0, 2)], plan.used[(1, 2)]), (2.0 * plan.flow[(0, 2)], false));
}

#[test]
fn an_index_over_a_param_of_text_needs_no_type_and_a_keyword_names_a_constraint() {
    minlp! {
        model Farm<'a> {
            param crops: &'a [&'a str];
            param lanes: Vec<(String, usize)>;
            var area[crop in crops]: f64 in 0.0..=2.5;
            var haul[(town, day) in &lanes]: u32 in 1..=2;
            var shed[side in ["east", "west"]]: bool;
            maximize sum(area) + haul["Ely", 4] + shed["east"];
            subject to {
                yield[crop in crops]: area[crop] <= 0.3 * crop.len();
                dyn: area["rye"] <= 0.8;
            }
        }
    }
    let plan = Farm::new(&["rye", "barley"], vec![("Ely".into(), 4)]).solve().unwrap();
    assert_near(plan.objective(), 0.8 + 1.8 + 3.0);
    assert_near(plan.slack("yield[rye]").unwrap(), 0.1);
    assert_near(plan.multiplier("dyn").unwrap(), 1.0);
}
