//! A large constant costs digits, which must not cost an integer its last value.

use minlp::minlp;

use crate::checks::{assert_at_most, assert_equal, assert_proved};

proves!(a_large_fixed_cost, 9.0, {
    var spent: f64 in 0.0..;
    var rate: f64 in 0.0..=5.0;
    var committed: f64 in 25_000_000.1..=25_000_000.1;
    var items: u32 in 0..=100;
    maximize rate + items;
    subject to {
        spent * rate <= 100;
        spent + committed <= 25_000_000.5;
        spent == 0.1 * items;
    }
}, |plan| {
    assert_eq!(plan.items, 4);
    assert_at_most(plan.spent + plan.committed, 25_000_000.5);
});

proves!(a_change_of_units_beside_a_large_stock, 4.0, {
    var stock: f64 in 98_765_432.1..=98_765_432.1;
    var grams: f64 in 0.0..;
    var packets: u32 in 0..=100;
    maximize packets;
    subject to {
        stock + 0.001 * grams == 98_765_432.5;
        grams == 100 * packets;
    }
}, |plan| {
    assert_equal(plan.stock + 0.001 * plan.grams, 98_765_432.5);
    assert_equal(plan.grams, 400.0);
});

proves!(frames_before_a_unix_deadline, 35.0, {
    var begin: f64 in 1_700_000_000.4..;
    var end: f64 in ..=1_700_000_001.1;
    var frames: u32;
    maximize frames;
    subject to { end == begin + 0.02 * frames; }
}, |plan| {
    assert_equal(plan.end - plan.begin, 0.7);
});

proves!(the_fewest_instalments_that_clear_a_balance, 3.0, {
    var balance: f64 in ..=740_000_000.3;
    var paid: f64 in 0.0..;
    var instalments: u32 in 0..=50;
    minimize instalments;
    subject to {
        paid == 0.1 * instalments;
        balance + paid >= 740_000_000.6;
    }
});

refutes!(a_total_that_falls_between_two_counts, {
    var stock: f64 in 98_765_432.1..=98_765_432.1;
    var packets: u32 in 0..=100;
    subject to { stock + 0.1 * packets == 98_765_432.55; }
});

#[test]
fn a_budget_is_spent_to_the_cent_whatever_is_committed() {
    minlp! {
        model Budget {
            param committed: f64;
            param budget: f64;
            var spent: f64 in 0.0..;
            var stamps: u32 in 0..=100;
            maximize stamps;
            subject to {
                spent == 0.07 * stamps;
                committed + spent <= budget;
            }
        }
    }
    for digits in 4..=11 {
        for stamps in 1..=9 {
            let cents = 3 * 10_i64.pow(digits) + 13;
            let [committed, budget] = [cents, cents + 7 * stamps].map(|cents| cents as f64 / 100.0);
            assert_proved(Budget { committed, budget }.solve().unwrap().outcome(), stamps as f64);
        }
    }
}
