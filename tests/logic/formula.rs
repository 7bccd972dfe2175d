//! Random formulas with kinks, which can be both evaluated directly and handed to the builder.

use fastrand::Rng;
use minlp_core::base::math::op::{Binary, Unary};
use minlp_core::model::logic::ModelBuilder;
use minlp_core::model::problem::Sum;

#[derive(Debug)]
pub enum Formula {
    /// `weight * variable + constant`.
    Term(f64, usize, f64),
    Difference(Box<[Formula; 2]>),
    Product(Box<[Formula; 2]>),
    Min(Box<[Formula; 2]>),
    Max(Box<[Formula; 2]>),
    Abs(Box<Formula>),
    Square(Box<Formula>),
    Root(Box<Formula>),
    Ln(Box<Formula>),
    Curve(Box<Formula>, Vec<(f64, f64)>),
}

impl Formula {
    pub fn random(rng: &mut Rng, variables: usize, depth: usize) -> Self {
        let mut part = || Self::random(&mut rng.fork(), variables, depth - 1);
        if depth == 0 {
            let weight = [-2.0, -1.0, 0.5, 1.0, 1.0][rng.usize(..5)];
            return Self::Term(weight, rng.usize(..variables), f64::from(rng.i32(-2..=3)));
        }
        let (a, b) = (part(), part());
        match rng.usize(..14) {
            0..4 => Self::Difference(Box::new([a, b])),
            4 => Self::Product(Box::new([a, b])),
            5 | 6 => Self::Min(Box::new([a, b])),
            7 | 8 => Self::Max(Box::new([a, b])),
            9 | 10 => Self::Abs(Box::new(a)),
            11 => Self::Square(Box::new(a)),
            12 if rng.bool() => Self::Root(Box::new(a)),
            12 => Self::Ln(Box::new(a)),
            _ => {
                let breaks = [-9.0, -2.0, 1.0, 3.0, 8.0].into_iter().skip(rng.usize(..=3));
                Self::Curve(Box::new(a), breaks.map(|x| (x, f64::from(rng.i32(-4..=4)))).collect())
            }
        }
    }

    /// `None` where it is undefined.
    pub fn at(&self, point: &[f64]) -> Option<f64> {
        Some(match self {
            Self::Term(weight, variable, constant) => weight * point[*variable] + constant,
            Self::Difference(parts) => parts[0].at(point)? - parts[1].at(point)?,
            Self::Product(parts) => parts[0].at(point)? * parts[1].at(point)?,
            Self::Min(parts) => parts[0].at(point)?.min(parts[1].at(point)?),
            Self::Max(parts) => parts[0].at(point)?.max(parts[1].at(point)?),
            Self::Abs(part) => part.at(point)?.abs(),
            Self::Square(part) => part.at(point)?.powi(2),
            Self::Root(part) => part.at(point).filter(|&value| value >= 0.0)?.sqrt(),
            Self::Ln(part) => part.at(point).filter(|&value| value > 0.0)?.ln(),
            Self::Curve(part, curve) => {
                let x = part.at(point)?;
                let ends = curve.windows(2).find(|ends| ends[0].0 <= x && x <= ends[1].0)?;
                ends[0].1 + (ends[1].1 - ends[0].1) * (x - ends[0].0) / (ends[1].0 - ends[0].0)
            }
        })
    }

    pub fn build(&self, builder: &mut ModelBuilder, variables: &[usize]) -> Sum {
        let mut build = |part: &Self| part.build(builder, variables);
        let (op, argument) = match self {
            Self::Term(weight, variable, constant) => {
                return Sum::variable(variables[*variable]) * *weight + Sum::constant(*constant);
            }
            Self::Difference(parts) => return build(&parts[0]) - build(&parts[1]),
            Self::Product(parts) | Self::Min(parts) | Self::Max(parts) => {
                let op = match self {
                    Self::Product(_) => Binary::Mul,
                    Self::Min(_) => Binary::Min,
                    _ => Binary::Max,
                };
                let (a, b) = (build(&parts[0]), build(&parts[1]));
                return builder.binary(op, a, b);
            }
            Self::Curve(part, curve) => {
                let argument = build(part);
                return builder.piecewise(argument, curve, "curve").unwrap();
            }
            Self::Abs(part) => (Unary::Abs, build(part)),
            Self::Square(part) => (Unary::Power(2.0), build(part)),
            Self::Root(part) => (Unary::Power(0.5), build(part)),
            Self::Ln(part) => (Unary::Ln, build(part)),
        };
        builder.unary(op, argument)
    }
}
