//! What is known of each operator beside its value: domain, poles, monotonicity and curvature.
//!
//! Proofs rest on these tables, so they have no wildcard arm: a new operator does not compile until it has a row.

use std::f64::consts::{FRAC_PI_2, PI};

use super::op::{Binary, Unary};

pub struct Properties {
    /// The ends of the closure of the set on which it is defined.
    pub domain: (f64, f64),
    pub poles: Poles,
    pub monotonicity: Monotonicity,
    pub curvature: Curvature,
}

/// Where in its domain a function grows without limit.
#[derive(PartialEq)]
pub enum Poles {
    Nowhere,
    AtZero,
    AtEnds,
    Periodic,
}

/// The sign of the slope between poles.
pub enum Monotonicity {
    /// That of this number.
    Monotone(f64),
    /// That of this number times the argument.
    Even(f64),
    /// That of this number times another function of the argument.
    Wave(f64, Unary),
}

/// The sign of the second derivative between poles.
pub enum Curvature {
    /// That of this number.
    Uniform(f64),
    /// That of this number times the argument.
    Odd(f64),
    /// Positive for `length` from `start`, then negative for as long, and so on.
    Alternating { start: f64, length: f64 },
    /// None: the function jumps.
    Steps,
}

impl Unary {
    #[inline(always)]
    pub fn properties(self) -> Properties {
        use {Curvature::*, Monotonicity::*, Poles::*};
        const ALL: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
        const NONNEGATIVE: (f64, f64) = (0.0, f64::INFINITY);
        let (domain, poles, monotonicity, curvature) = match self {
            Self::Power(p) => (
                if p.fract() == 0.0 { ALL } else { NONNEGATIVE },
                if p < 0.0 { AtZero } else { Nowhere },
                if p % 2.0 == 0.0 { Even(p) } else { Monotone(p) },
                if p.abs() % 2.0 == 1.0 { Odd(1.0) } else { Uniform(p * (p - 1.0)) },
            ),
            Self::PowerOf(base) => (ALL, Nowhere, Monotone(base - 1.0), Uniform(1.0)),
            Self::Exp => (ALL, Nowhere, Monotone(1.0), Uniform(1.0)),
            Self::Ln | Self::Log10 | Self::Log2 => (NONNEGATIVE, AtZero, Monotone(1.0), Uniform(-1.0)),
            Self::Abs | Self::Cosh => (ALL, Nowhere, Even(1.0), Uniform(1.0)),
            Self::Sin => (ALL, Nowhere, Wave(1.0, Self::Cos), Alternating { start: PI, length: PI }),
            Self::Cos => (ALL, Nowhere, Wave(-1.0, Self::Sin), Alternating { start: FRAC_PI_2, length: PI }),
            Self::Tan => (ALL, Periodic, Monotone(1.0), Alternating { start: 0.0, length: FRAC_PI_2 }),
            Self::Asin => ((-1.0, 1.0), Nowhere, Monotone(1.0), Odd(1.0)),
            Self::Acos => ((-1.0, 1.0), Nowhere, Monotone(-1.0), Odd(-1.0)),
            Self::Atan | Self::Tanh | Self::Asinh => (ALL, Nowhere, Monotone(1.0), Odd(-1.0)),
            Self::Sinh => (ALL, Nowhere, Monotone(1.0), Odd(1.0)),
            Self::Acosh => ((1.0, f64::INFINITY), Nowhere, Monotone(1.0), Uniform(-1.0)),
            Self::Atanh => ((-1.0, 1.0), AtEnds, Monotone(1.0), Odd(1.0)),
            Self::Floor | Self::Ceil => (ALL, Nowhere, Monotone(1.0), Steps),
        };
        Properties { domain, poles, monotonicity, curvature }
    }

    /// Whether the second derivative is anywhere other than zero.
    pub fn is_curved(self) -> bool {
        !matches!(self, Self::Abs | Self::Floor | Self::Ceil)
    }
}

/// What the arguments `a` and `b` must meet for a value to be certain.
#[derive(PartialEq)]
pub enum BinaryDomain {
    All,
    PositiveBase,
    NonzeroDivisor,
}

impl Binary {
    pub fn domain(self) -> BinaryDomain {
        match self {
            Self::Pow => BinaryDomain::PositiveBase,
            Self::Div | Self::Rem => BinaryDomain::NonzeroDivisor,
            Self::Mul | Self::Min | Self::Max | Self::Atan2 => BinaryDomain::All,
            Self::Less | Self::LessEq | Self::Equal | Self::When => BinaryDomain::All,
        }
    }

    /// Which of the second derivatives, in the order of [`Self::jet`], can be other than zero.
    pub fn curved_pairs(self) -> [bool; 3] {
        match self {
            Self::Mul => [false, true, false],
            Self::Div => [false, true, true],
            Self::Pow | Self::Atan2 => [true; 3],
            Self::Min | Self::Max | Self::Rem | Self::Less | Self::LessEq | Self::Equal | Self::When => {
                [false; 3]
            }
        }
    }
}
