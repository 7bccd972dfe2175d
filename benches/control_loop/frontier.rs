//! The efficient frontier of portfolios of a few assets: a sweep of the return that is asked for.

use fastrand::Rng;
use minlp::nalgebra::DMatrix;
use minlp::{Solution, minlp};

const ASSETS: usize = 30;
const FACTORS: usize = 4;

minlp! {
    #[derive(Clone)]
    pub model Frontier {
        param wanted: f64;
        param gain: Vec<f64>;
        param covariance: DMatrix<f64>;

        var weight[i in 0..ASSETS]: f64 in 0.0..=0.4;
        var held[i in 0..ASSETS]: bool;

        minimize dot(weight, covariance * weight);

        subject to {
            invested: sum(weight[i] for i in 0..ASSETS) == 1;
            earns: sum(gain[i] * weight[i] for i in 0..ASSETS) >= wanted;
            few: sum(held[i] for i in 0..ASSETS) <= 6;
            stake[i in 0..ASSETS]: if held[i] { weight[i] >= 0.05 } else { weight[i] == 0 };
        }
    }
}

pub fn model() -> Frontier {
    let mut rng = Rng::with_seed(1);
    let exposure = DMatrix::from_fn(ASSETS, FACTORS, |_, factor| {
        if factor == 0 { 0.08 + 0.1 * rng.f64() } else { 0.16 * (rng.f64() - 0.5) }
    });
    let mut covariance = &exposure * exposure.transpose();
    (0..ASSETS).for_each(|i| covariance[(i, i)] += (0.1 + 0.15 * rng.f64()).powi(2));
    let gain = (0..ASSETS).map(|i| covariance[(i, i)].sqrt() * (0.2 + 0.3 * rng.f64())).collect();
    Frontier { wanted: 0.078, gain, covariance }
}

pub fn advance(state: &Frontier, _: &Solution<Frontier>) -> Frontier {
    Frontier { wanted: state.wanted + 0.0002, ..state.clone() }
}
