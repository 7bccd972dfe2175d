//! Rows and costs that cancel as decimals, and leave a residue as floats.

use minlp::{SolveError, minlp};

use crate::checks::assert_equal;

proves!(a_row_written_twice, 10.0, {
    var feet: f64 in 0.0..=10.0;
    var metres: f64 in 0.0..;
    maximize feet;
    subject to {
        first: metres == 0.3048 * feet;
        again: metres == 0.3048 * feet;
    }
}, |plan| {
    assert_equal(plan.metres, 0.3048 * plan.feet);
});

proves!(a_row_repeated_in_other_units, 2.0, {
    var dry: f64 in 0.0..;
    var loose: f64 in 0.0..=10.0;
    var small: u32 in 0..=9;
    var medium: u32 in 0..=9;
    var large: u32 in 0..=9;
    minimize small + medium + large;
    subject to {
        dry == 0.7 * loose;
        3 * dry == 2.1 * loose;
        loose + 6 * small + 10 * medium + 14 * large == 31;
    }
}, |plan| {
    assert_equal(plan.loose + f64::from(6 * plan.small + 10 * plan.medium + 14 * plan.large), 31.0);
    assert_equal(3.0 * plan.dry, 2.1 * plan.loose);
});

proves!(a_splitter_with_its_overall_balance, 18.8, {
    var top: f64 in 0.0..;
    var side: f64 in 0.0..;
    var bottom: f64 in 0.0..;
    var feed: f64 in 0.0..;
    var on: bool;
    maximize 3 * top - 0.1 * side - 2 * on;
    subject to {
        top == 0.7 * feed;
        side == 0.2 * feed;
        bottom == 0.1 * feed;
        top + side + bottom == feed;
        feed <= 10 * on;
    }
}, |plan| {
    assert!(plan.on);
    assert_equal(plan.top + plan.side + plan.bottom, plan.feed);
});

proves!(a_redundant_balance_on_a_feed_that_must_flow, 100.0, {
    var top: f64 in 0.0..;
    var side: f64 in 0.0..;
    var bottom: f64 in 0.0..;
    var feed: f64 in 0.0..;
    minimize feed;
    subject to {
        top == 0.7 * feed;
        side == 0.2 * feed;
        bottom == 0.1 * feed;
        top + side + bottom == feed;
        top >= 70;
    }
});

// Of each unit that enters the reactor, 0.3 is product and 0.63 comes back, so 0.37 is fresh.
proves!(a_recycle_loop_with_every_balance, 5.0 * 60.0 - 2.0 * 40.0, {
    var trains: u32 in 0..=2;
    var fresh: f64 in 0.0..;
    var mixed: f64 in 0.0..;
    var product: f64 in 0.0..;
    var unreacted: f64 in 0.0..;
    var purge: f64 in 0.0..;
    var recycled: f64 in 0.0..;
    maximize 5 * product - 40 * trains;
    subject to {
        fresh <= 37 * trains;
        mixed == fresh + recycled;
        product == 0.3 * mixed;
        unreacted == 0.7 * mixed;
        purge == 0.1 * unreacted;
        recycled == 0.9 * unreacted;
        reactor: mixed == product + unreacted;
        splitter: unreacted == purge + recycled;
        plant: fresh == product + purge;
    }
}, |plan| {
    assert_equal(plan.fresh, plan.product + plan.purge);
});

proves!(a_chain_of_units_with_a_shortcut, 26.0 * 1.609344, {
    var miles: u32 in 1..=26;
    var feet: f64;
    var inches: f64;
    var centimetres: f64;
    var kilometres: f64;
    maximize kilometres;
    subject to {
        feet == 5280 * miles;
        inches == 12 * feet;
        centimetres == 2.54 * inches;
        kilometres == 0.00001 * centimetres;
        kilometres == 1.609344 * miles;
        kilometres == 0.0003048 * feet;
    }
});

proves!(a_line_that_breaks_even_is_not_unbounded, 1.0, {
    var feed: f64 in 0.0..;
    var product: f64 in 0.0..;
    maximize 1 + 3 * product - 0.3 * feed;
    subject to { product == 0.1 * feed; }
});

proves!(costs_that_cancel_within_the_objective, 6.0, {
    var traded: f64 in 0.0..;
    var contracts: u32 in 0..=3;
    maximize 0.1 * traded + 0.2 * traded - 0.3 * traded + 2 * contracts;
});

proves!(a_small_loss_is_no_residue, 0.0001 * 5000.0, {
    var feed: f64 in 0.0..=5000.0;
    var top: f64 in 0.0..;
    var bottom: f64 in 0.0..;
    maximize feed - top - bottom;
    subject to {
        top == 0.7 * feed;
        bottom == 0.2999 * feed;
    }
});

refutes!(shares_that_do_not_add_up, {
    var feed: f64 in 100.0..=200.0;
    var top: f64 in 0.0..;
    var bottom: f64 in 0.0..;
    subject to {
        top == 0.7 * feed;
        bottom == 0.299 * feed;
        top + bottom == feed;
    }
});

#[test]
fn a_thin_margin_is_still_unbounded() {
    minlp! {
        model Line {
            var feed: f64 in 0.0..;
            var product: f64 in 0.0..;
            maximize 3.0001 * product - 0.3 * feed;
            subject to { product == 0.1 * feed; }
        }
    }
    let result = Line.solve().map(|plan| plan.objective());
    assert!(matches!(result, Err(SolveError::Unbounded { .. })), "{result:?}");
}

// The limit is the left side at 4.697 and 3, to 14 digits. Its other root, 3.68, is far worse.
proves!(a_limit_printed_to_fourteen_digits_keeps_a_root_at_a_bound, 4.697, {
    var x: f64 in 2.83..=4.697;
    var k: u32 in 3..=3;
    maximize x;
    subject to { 0.135 * cos(1.5 * x) + 0.7 * ln(k - 0.4) - 1.2 * k == -2.8335046655822; }
});
