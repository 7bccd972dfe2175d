//! Which depots to open, as the price of fuel rises: a sweep of one parameter.

use fastrand::Rng;
use minlp::{Solution, minlp};

const SITES: usize = 12;
const TOWNS: usize = 30;

minlp! {
    #[derive(Clone)]
    pub model Depots {
        /// For a tonne and a kilometre.
        param fuel_price: f64;
        param distance: Vec<Vec<f64>>;
        param demand: Vec<f64>;
        param rent: Vec<f64>;
        param capacity: Vec<f64>;

        var open[s in 0..SITES]: bool;
        var share[s in 0..SITES, t in 0..TOWNS]: f64 in 0.0..=1.0;

        expr load[s in 0..SITES] = sum(demand[t] * share[s, t] for t in 0..TOWNS);
        expr haulage = sum(distance[s][t] * demand[t] * share[s, t] for s in 0..SITES, t in 0..TOWNS);
        // A busy depot pays overtime.
        expr handling = sum(3 * load[s]^2 / capacity[s] for s in 0..SITES);

        minimize sum(rent[s] * open[s] for s in 0..SITES) + fuel_price * haulage + handling;

        subject to {
            served[t in 0..TOWNS]: sum(share[s, t] for s in 0..SITES) == 1;
            room[s in 0..SITES]: load[s] <= capacity[s] * open[s];
            only_if_open[s in 0..SITES, t in 0..TOWNS]: share[s, t] <= open[s];
        }
    }
}

pub fn model() -> Depots {
    let mut rng = Rng::with_seed(1);
    let mut between = |count: usize, least: f64, most: f64| -> Vec<f64> {
        (0..count).map(|_| (least + (most - least) * rng.f64()).round()).collect()
    };
    let [east, north] = [(); 2].map(|()| between(SITES + TOWNS, 0.0, 200.0));
    let apart = |a: usize, b: usize| (east[a] - east[b]).hypot(north[a] - north[b]).round();
    Depots {
        fuel_price: 0.04,
        distance: (0..SITES).map(|s| (0..TOWNS).map(|t| apart(s, SITES + t)).collect()).collect(),
        demand: between(TOWNS, 5.0, 35.0),
        rent: between(SITES, 400.0, 700.0),
        capacity: between(SITES, 100.0, 220.0),
    }
}

pub fn advance(state: &Depots, _: &Solution<Depots>) -> Depots {
    Depots { fuel_price: state.fuel_price + 0.001, ..state.clone() }
}
