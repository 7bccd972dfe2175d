//! `dot`, `norm`, and the products of data with a family.

use minlp::nalgebra::{DMatrix, DVector, dmatrix, dvector};
use minlp::nalgebra_sparse::{CooMatrix, CscMatrix, CsrMatrix};
use minlp::{Real, Status, minlp};

use crate::assert_near;

fn covariance(n: usize) -> DMatrix<f64> {
    DMatrix::from_fn(n, n, |i, j| {
        0.3 * 0.7_f64.powi(i.abs_diff(j) as i32) + if i == j { 0.01 * i as f64 } else { 0.0 }
    })
}

#[test]
fn a_quadratic_form_is_proved_with_and_without_a_centre() {
    minlp! {
        model Risk {
            param cov: DMatrix<f64>;
            var w[i in 0..cov.nrows()]: f64 in -1.0..=1.0;
            minimize dot(w, cov * w);
            subject to { sum(w) == 1; }
        }

        model Tracking {
            param cov: DMatrix<f64>;
            param index: Vec<f64>;
            var w[i in 0..cov.nrows()]: f64 in -1.0..=1.0;
            minimize dot(w - index, cov * (w - index));
            subject to { sum(w - index) == 1; }
        }
    }
    let n = 20;
    let least = 1.0 / covariance(n).try_inverse().unwrap().sum();
    let plain = Risk::new(covariance(n)).solve().unwrap();
    let centred = Tracking::new(covariance(n), (0..n).map(|i| 0.01 * i as f64).collect()).solve().unwrap();
    assert_eq!((plain.status(), centred.status()), (Status::Optimal, Status::Optimal));
    assert_near(plain.objective(), least);
    assert_near(centred.objective(), least);
}

#[test]
fn a_norm_and_its_square_give_least_squares() {
    minlp! {
        model Fit {
            param a: DMatrix<f64>;
            param b: DVector<f64>;
            param is_squared: bool;
            var x[j in 0..a.ncols()]: f64 in -9.0..=9.0;
            expr worst = max(a * x - b);
            expr size = norm(x[j] for j in x.keys());
            minimize if is_squared { norm(a * x - b)^2 } else { norm(b - a * x) };
        }
    }
    let (a, b) = (dmatrix![1.0, 0.1; 1.0, 0.7; 1.0, 1.9; 1.0, 2.3], dvector![0.4, 1.1, 1.7, 2.9]);
    let x = (a.transpose() * &a).try_inverse().unwrap() * a.transpose() * &b;
    let residual = &a * &x - &b;
    for (is_squared, least) in [(true, residual.norm_squared()), (false, residual.norm())] {
        let plan = Fit::new(a.clone(), b.clone(), is_squared).solve().unwrap();
        assert_eq!(plan.status(), Status::Optimal);
        assert_near(plan.objective(), least);
        assert_near(plan.worst, residual.max());
        assert_near(plan.size, x.norm());
    }
}

#[test]
fn every_kind_of_matrix_gives_the_same_rows() {
    macro_rules! rows {
        ($Type:ty, $matrix:expr) => {{
            minlp! {
                model Rows {
                    param a: $Type;
                    param b: [f64; 2] = [1.5, 2.5];
                    var x[j in 0..3]: f64;
                    var y[i in 0..2]: f64;
                    subject to {
                        left: a * x <= 2 * b;
                        right: -0.5 * y * a / 2 == 0;
                    }
                }
            }
            Rows::new($matrix).compile().unwrap().to_string()
        }};
    }
    let dense = dmatrix![0.1, 0.0, 0.3; 0.0, 0.8, 0.0];
    let expected = rows!(DMatrix<f64>, dense.clone());
    let constraints = "
  left[0]: 0.1*x[0] + 0.3*x[2] <= 3
  left[1]: 0.8*x[1] <= 5
  right[0]: -0.025*y[0] == 0
  right[1]: -0.2*y[1] == 0
  right[2]: -0.075*y[0] == 0
";
    assert!(expected.contains(constraints), "{expected}");
    assert_eq!(rows!(CooMatrix<f64>, (&dense).into()), expected);
    assert_eq!(rows!(CsrMatrix<f64>, (&dense).into()), expected);
    assert_eq!(rows!(CscMatrix<f64>, (&dense).into()), expected);
    assert_eq!(rows!(Vec<Vec<f64>>, vec![vec![0.1, 0.0, 0.3], vec![0.0, 0.8, 0.0]]), expected);
    assert_eq!(rows!(&'static [[f64; 3]], &[[0.1, 0.0, 0.3], [0.0, 0.8, 0.0]]), expected);
}

#[test]
fn a_sparse_matrix_stays_sparse() {
    minlp! {
        model Large {
            param a: CsrMatrix<f64>;
            var x[j in 0..a.ncols()]: f64;
            minimize dot(x, a * x);
            subject to { a * x >= 0.1; }
        }
    }
    // Dense, it would take 20 GB.
    let n = 50_000;
    let problem = Large::new(CsrMatrix::identity(n) * 0.3).compile().unwrap();
    let (mut derivatives, point) = (problem.derivatives(), vec![1.0; n]);
    assert_eq!(derivatives.jacobian(&point).unwrap().nnz(), n);
    assert_eq!(derivatives.hessian(&point, 1.0, &point).unwrap().nnz(), n);
}

#[test]
fn dot_takes_rows_lists_and_data_of_any_number_type() {
    minlp! {
        model Pick {
            param value: Vec<u32>;
            param weight: DMatrix<f64>;
            param scale: f64 = 0.5;
            var take[i in 0..3]: bool;
            var fee: f64 in 0.0..=9.0;
            maximize dot(value, take) - fee;
            subject to {
                for r in 0..weight.nrows() { fits: dot(weight.row(r), take) <= 1 }
                dot(scale * take, [1, 1/2, 0.1]) <= fee;
            }
        }
    }
    let plan = Pick::new(vec![3, 4, 5], dmatrix![0.7, 0.2, 0.1; 0.1, 0.6, 0.6]).solve().unwrap();
    assert_near(plan.objective(), 8.0 - 0.55);
}

#[test]
fn shapes_that_do_not_fit_are_mistakes_in_the_data() {
    minlp! {
        model Shapes {
            param a: DMatrix<f64>;
            param c: DMatrix<f64>;
            var x[j in 0..2]: f64;
            minimize dot(c, x);
            subject to { rows: a * x <= 1; }
        }
    }
    let error = |a, c| Shapes::new(a, c).compile().unwrap_err().to_string();
    let (a, c) = (|| dmatrix![0.1, 0.2], || dmatrix![0.3; 0.4]);
    assert_eq!(error(a(), dmatrix![0.1]), "`objective`: it joins a vector of 1 entries with one of 2");
    assert_eq!(
        error(a(), DMatrix::zeros(2, 2)),
        "`c`: it is a matrix, where a vector is needed (in `objective`)"
    );
    assert!(
        error(c(), c())
            .starts_with("`a`: it is 2 by 1, and multiplies a vector of 2 entries; for the product")
    );
    assert!(error(dmatrix![0.1, f64::NAN], c()).starts_with("`a`: its entry (0, 1) is NaN"));
    assert!(error(a(), dmatrix![0.1; f64::INFINITY]).starts_with("`c`: its entry 1 is inf"));
}

#[test]
fn the_users_own_dot_and_norm_are_still_called() {
    fn dot(a: &[f64], b: &[f64]) -> f64 {
        100.0 + a[0] * b[0]
    }

    fn norm<D: Real>(x: &[D]) -> D {
        x[0] + x[1]
    }

    minlp! {
        model Own {
            param c: Vec<f64>;
            var x[i in 0..2]: f64 in 3.0 + i as f64..=9.0;
            expr of_data = dot(&c, &c);
            expr borrowed = norm(&x) + norm(&[x[0], x[0]]);
            expr bare = norm(x) + dot(c, x);
            minimize sum(x);
        }
    }
    let plan = Own::new(vec![0.5, 1.0]).solve().unwrap();
    assert_near(plan.of_data, 100.25);
    assert_near(plan.borrowed, 13.0);
    assert_near(plan.bare, 10.5);
}

#[test]
fn a_function_or_a_power_of_a_vector_is_that_of_each_entry() {
    minlp! {
        model Median {
            param seen: Vec<f64>;
            param ones: Vec<[f64; 1]>;
            var x[j in 0..1]: f64 in -9.0..=9.0;
            expr squares = sum((ones * x - seen)^2);
            expr growth = max((2 * x).exp()) * max(seen);
            minimize sum(abs(ones * x - seen));
        }
    }
    let plan = Median::new(vec![0.3, 4.1, 0.7], vec![[1.0]; 3]).solve().unwrap();
    assert_eq!(plan.status(), Status::Optimal);
    assert_near(plan.objective(), 3.8);
    assert_near(plan.squares, 0.16 + 3.4 * 3.4);
    assert_near(plan.growth, 1.4_f64.exp() * 4.1);
}
