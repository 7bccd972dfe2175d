//! The cheapest pipes for a looped water network, from a list of stock sizes, that keep up the pressure everywhere.

use minlp::{SolveError, minlp};

/// The head lost in a pipe is this times its length and the square of its flow, over the fifth power of its bore.
pub const FRICTION: f64 = 0.0017;

pub struct Pipe {
    pub from: usize,
    pub to: usize,
    pub metres: f64,
}

pub struct Size {
    pub bore: f64,
    pub price_a_metre: f64,
}

minlp! {
    /// Node 0 is the reservoir. Flows are in cubic metres a second, and heads in metres.
    pub model WaterNetwork {
        param pipes: Vec<Pipe>;
        param sizes: Vec<Size>;
        param demand: Vec<f64>;

        var size[p in 0..pipes.len()]: usize in 0..sizes.len();
        var flow[p in 0..pipes.len()]: f64 in -0.2..=0.2;
        var head[n in 0..demand.len()]: f64 in 30.0..=60.0;

        minimize sum(pipes[p].metres * sizes[size[p]].price_a_metre for p in size.keys());

        subject to {
            reservoir: head[0] == 60;
            for n in 1..demand.len() {
                let inflow = sum(flow[p] for p in flow.keys() if pipes[p].to == n);
                let outflow = sum(flow[p] for p in flow.keys() if pipes[p].from == n);
                balance: inflow - outflow == demand[n];
            }
            for (p, pipe) in pipes.iter().enumerate() {
                let resistance = FRICTION * pipe.metres / sizes[size[p]].bore^5;
                friction: head[pipe.from] - head[pipe.to] == resistance * flow[p] * abs(flow[p]);
            }
        }
    }
}

pub fn model() -> WaterNetwork {
    let pipes = [(0, 1, 800.0), (1, 2, 600.0), (1, 3, 700.0), (2, 4, 500.0), (3, 4, 650.0)];
    let sizes = [(0.1, 23.0), (0.15, 41.5), (0.2, 62.0), (0.3, 118.0)];
    WaterNetwork {
        pipes: pipes.map(|(from, to, metres)| Pipe { from, to, metres }).into(),
        sizes: sizes.map(|(bore, price_a_metre)| Size { bore, price_a_metre }).into(),
        demand: vec![0.0, 0.02, 0.025, 0.015, 0.03],
    }
}

fn main() -> Result<(), SolveError> {
    println!("{}", model().solve()?);
    Ok(())
}
