//! Users' functions, generic over `Real`.

use minlp::{Real, Status, minlp};

use crate::assert_near;

fn drag<D: Real>(speed: D, area: D) -> D {
    (speed - 2.0).powi(2) * area
}

#[test]
fn a_function_is_called_on_variables() {
    minlp! {
        model Boat {
            var speed: f64 in 0.0..=9.0;
            var area: u32 in 2..=5;
            minimize drag(speed, area) - 4 * speed;
        }
    }
    let plan = Boat.solve().unwrap();
    assert_near(plan.speed, 3.0);
    assert_eq!((plan.area, plan.status()), (2, Status::Feasible), "nothing is proved of an opaque function");
}

mod physics {
    use minlp::Real;

    #[derive(Clone)]
    pub struct Spring {
        pub stiffness: f64,
    }

    impl Spring {
        pub fn energy<D: Real>(&self, stretch: D) -> D {
            0.5 * self.stiffness * stretch * stretch
        }
    }

    pub fn horner<D: Real>(x: D, coefficients: &[f64]) -> D {
        coefficients.iter().fold(D::zero(), |total, &coefficient| total * x + coefficient)
    }

    pub fn halve<D: Real>(mut x: D, times: usize, is_negated: bool) -> D {
        for _ in 0..times {
            x /= 2.0;
        }
        if is_negated { -x } else { x }
    }

    pub fn squares<D: Real>(values: &[D]) -> D {
        values.iter().map(|&value| value * value).sum()
    }

    pub fn polar<D: Real>([x, y]: [D; 2]) -> (D, D) {
        (x.hypot(y), y.atan2(x))
    }
}

#[test]
fn arguments_may_be_data_formulas_or_lists() {
    use physics::{Spring, halve, polar, squares};
    minlp! {
        model Calls {
            param spring: Spring;
            param coefficients: Vec<f64>;
            param steps: usize;
            var x[i in 0..2]: usize in 3 + i..=3 + i;
            expr constants = drag(x[0], 2.5) + drag(4, x[1]) + drag(x[0], steps) + drag(3.0, 1.0);
            expr nested = drag(drag(x[1], 1) + 1, sum(x));
            expr method = spring.energy(x[0] + 1);
            expr slice = physics::horner(x[0], &coefficients);
            expr looped = halve(x[1], steps, true) + halve(x[1], steps - 1, false);
            expr lists = squares(&x) + squares(&[x[0], 1]) + squares(&[2 * x[i] for i in 0..2]);
            expr part = polar([x[0], x[1]]).0;
        }
    }
    let plan = Calls::new(Spring { stiffness: 3.0 }, vec![1.0, 0.0, 2.0], 2).solve().unwrap();
    assert_eq!((plan.constants, plan.nested, plan.method), (21.5, 63.0, 24.0));
    assert_eq!((plan.slice, plan.looped, plan.lists, plan.part), (11.0, 1.0, 135.0, 5.0));
}
