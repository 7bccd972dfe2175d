//! The shortest round trip through 100 cities. Of its 2^99 subtour constraints, only those that a candidate breaks
//! are ever written.

use std::time::Duration;

use minlp::{Family, Options, Solution, SolveError, minlp};

minlp! {
    pub model Tour {
        param distance: Vec<Vec<f64>>;
        /// Sets of cities that must not make a round trip of their own.
        param loops: Vec<Vec<usize>>;
        let n = distance.len();

        var edge[i in 0..n, j in 0..i]: bool;

        minimize sum(distance[i][j] * edge[i, j] for i in 0..n, j in 0..i);

        subject to {
            visit[i in 0..n]: sum(edge[i.max(j), i.min(j)] for j in 0..n if j != i) == 2;
            subtour[k in 0..loops.len()]:
                sum(edge[i, j] for &i in &loops[k], &j in &loops[k] if j < i) <= loops[k].len() - 1;
        }
    }
}

/// The distances in kilometres, to one decimal, between cities that are strewn over a square.
pub fn distances(cities: usize, seed: u64) -> Vec<Vec<f64>> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let places: Vec<(f64, f64)> = (0..cities).map(|_| (1000.0 * rng.f64(), 1000.0 * rng.f64())).collect();
    let between = |a: &(f64, f64), b: &(f64, f64)| (10.0 * (a.0 - b.0).hypot(a.1 - b.1)).round() / 10.0;
    places.iter().map(|a| places.iter().map(|b| between(a, b)).collect()).collect()
}

/// The round trips that the chosen edges make, each in the order of travel.
pub fn round_trips(edge: &Family<(usize, usize), bool>) -> Vec<Vec<usize>> {
    let mut left: Vec<(usize, usize)> = edge.iter().filter(|edge| *edge.1).map(|edge| *edge.0).collect();
    let mut trips = Vec::new();
    while let Some((_, mut city)) = left.pop() {
        let mut trip = vec![city];
        while let Some(next) = left.iter().position(|&(a, b)| a == city || b == city) {
            let (a, b) = left.swap_remove(next);
            city = if a == city { b } else { a };
            trip.push(city);
        }
        trips.push(trip);
    }
    trips
}

/// All round trips but the longest, which leaves none of a whole tour.
fn loops_in(edge: &Family<(usize, usize), bool>) -> Vec<Vec<usize>> {
    let mut trips = round_trips(edge);
    trips.sort_by_key(Vec::len);
    trips.pop();
    trips
}

pub fn shortest(distance: Vec<Vec<f64>>, options: &Options) -> Result<Solution<Tour>, SolveError> {
    let mut tour = Tour { distance, loops: vec![] };
    tour.solve_lazily(options, |model, candidate| model.loops.extend(loops_in(&candidate.edge)))
}

fn main() -> Result<(), SolveError> {
    let best = shortest(distances(100, 1), &Options::default().time_limit(Duration::from_secs(60)))?;
    let written = best.slacks().filter(|(name, _)| name.starts_with("subtour")).count();
    println!("{:.1} km, {}, with {written} subtour constraints", best.objective(), best.status());
    println!("{:?}", round_trips(&best.edge)[0]);
    Ok(())
}
