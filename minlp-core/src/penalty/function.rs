//! The functions q1 to q11, which are 0 at 0 and 1 and positive between.

use std::f64::consts::{PI, TAU};
use std::fmt;
use std::str::FromStr;

use crate::base::math::op::{Binary, Unary, power};
use crate::model::problem::{Builder, Sum};

/// The function `q` that charges a relaxed bit `y` for lying between 0 and 1.
///
/// As text it is a name with any of its parameters, such as `q1` or `q6:p=2,t=0.1`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Penalty {
    /// `y (1 - y)`.
    #[default]
    Q1,
    /// `1 - cos(2 pi y)`. It is flat at both ends, so not exact: it relies on the final rounding.
    Q2,
    /// `4 y (1 - y)`.
    Q3,
    /// `2 min(y, 1 - y)`.
    Q4,
    /// `ln(y + t) + ln(1 - y + t) - ln(t) - ln(1 + t)`.
    Q5 {
        /// Between 0 and 1/2.
        t: f64,
    },
    /// `t^-p + (1 + t)^-p - (y + t)^-p - (1 - y + t)^-p`.
    Q6 {
        /// Positive.
        p: f64,
        /// Between 0 and 1/2.
        t: f64,
    },
    /// `1 + exp(-a) - exp(-a y) - exp(-a (1 - y))`.
    Q7 {
        /// Positive.
        a: f64,
    },
    /// `y^p + (1 - y)^p - 1`.
    Q8 {
        /// Between 0 and 1.
        p: f64,
    },
    /// `s(a y) + s(a (1 - y)) - 1/2 - s(a)`, where `s` is the logistic function.
    Q9 {
        /// Positive.
        a: f64,
    },
    /// `sin(pi y)`.
    Q10,
    /// `y (1 - y) (y + t) (1 - y + t)`.
    Q11 {
        /// Positive.
        t: f64,
    },
}

/// A parameter's name, its value, and the number that it must stay below.
type Parameter<'a> = (&'static str, &'a mut f64, f64);

impl Penalty {
    /// q1 to q11, with the parameters that their bare names stand for.
    pub(crate) const ALL: [Self; 11] = [
        Self::Q1,
        Self::Q2,
        Self::Q3,
        Self::Q4,
        Self::Q5 { t: 0.25 },
        Self::Q6 { p: 1.0, t: 0.25 },
        Self::Q7 { a: 2.0 },
        Self::Q8 { p: 0.5 },
        Self::Q9 { a: 4.0 },
        Self::Q10,
        Self::Q11 { t: 0.5 },
    ];

    fn number(self) -> usize {
        let same_kind = |other: &Self| std::mem::discriminant(other) == std::mem::discriminant(&self);
        1 + Self::ALL.iter().take_while(|other| !same_kind(other)).count()
    }

    fn parameters(&mut self) -> Vec<Parameter<'_>> {
        match self {
            Self::Q1 | Self::Q2 | Self::Q3 | Self::Q4 | Self::Q10 => Vec::new(),
            Self::Q5 { t } => vec![("t", t, 0.5)],
            Self::Q6 { p, t } => vec![("p", p, f64::INFINITY), ("t", t, 0.5)],
            Self::Q7 { a } | Self::Q9 { a } => vec![("a", a, f64::INFINITY)],
            Self::Q8 { p } => vec![("p", p, 1.0)],
            Self::Q11 { t } => vec![("t", t, f64::INFINITY)],
        }
    }

    /// Says which parameter is out of its range, if one is.
    pub(crate) fn check(mut self) -> Result<(), String> {
        let number = self.number();
        for (name, &mut value, limit) in self.parameters() {
            if !(value > 0.0 && value < limit) {
                let range = if limit.is_finite() {
                    format!("0 < {name} < {limit}")
                } else {
                    format!("a finite {name} > 0")
                };
                return Err(format!("q{number} needs {range}, but {name} is {value}"));
            }
        }
        let height = self.value(0.5);
        if height.is_normal() && height > 0.0 {
            Ok(())
        } else {
            Err(format!("the parameters of {self} are too extreme to compute with: q(1/2) is {height}"))
        }
    }

    /// The value at `y`.
    pub(crate) fn value(self, y: f64) -> f64 {
        let product = y * (1.0 - y);
        let mirrored = |g: &dyn Fn(f64) -> f64| (g(y) + g(1.0 - y)) - (g(0.0) + g(1.0));
        match self {
            Self::Q1 => product,
            Self::Q2 => 1.0 - (TAU * y).cos(),
            Self::Q3 => 4.0 * product,
            Self::Q4 => 2.0 * y.min(1.0 - y),
            Self::Q5 { t } => mirrored(&|y| (y + t).ln()),
            Self::Q6 { p, t } => mirrored(&|y| -power(y + t, -p)),
            Self::Q7 { a } => mirrored(&|y| -(-a * y).exp()),
            Self::Q8 { p } => mirrored(&|y| power(y, p)),
            Self::Q9 { a } => mirrored(&|y| 1.0 / (1.0 + (-a * y).exp())),
            Self::Q10 => (PI * y).sin(),
            Self::Q11 { t } => product * (product + t * (1.0 + t)),
        }
    }

    /// `q` of the variable `bit`, in operators that intervals and the relaxation see into.
    ///
    /// Each is a sum of concave functions of `y` alone, so that their chords add up to the chord of `q`, which is its
    /// convex envelope. Only q2 and q11 are not concave.
    pub(super) fn formula(self, builder: &mut Builder, bit: usize) -> Sum {
        let line = |slope: f64, offset: f64| Sum::variable(bit) * slope + Sum::constant(offset);
        let mut of = |op: Unary, slope: f64, offset: f64| builder.unary(op, line(slope, offset));
        // `g(y) + g(1 - y) - g(0) - g(1)`, where `g(y) = op(slope * y + offset)`.
        let mut mirrored = |op: Unary, slope: f64, offset: f64| {
            let ends = op.value(offset) + op.value(slope + offset);
            of(op, slope, offset) + of(op, -slope, slope + offset) - Sum::constant(ends)
        };
        match self {
            Self::Q1 => Sum::constant(0.25) - of(Unary::Power(2.0), 1.0, -0.5),
            Self::Q2 => Sum::constant(1.0) - of(Unary::Cos, TAU, 0.0),
            Self::Q3 => Self::Q1.formula(builder, bit) * 4.0,
            Self::Q4 => builder.binary(Binary::Min, line(1.0, 0.0), line(-1.0, 1.0)) * 2.0,
            Self::Q5 { t } => mirrored(Unary::Ln, 1.0, t),
            Self::Q6 { p, t } => -mirrored(Unary::Power(-p), 1.0, t),
            Self::Q7 { a } => -mirrored(Unary::Exp, -a, 0.0),
            Self::Q8 { p } => mirrored(Unary::Power(p), 1.0, 0.0),
            Self::Q9 { a } => mirrored(Unary::Tanh, a / 2.0, 0.0) * 0.5,
            Self::Q10 => of(Unary::Sin, PI, 0.0),
            Self::Q11 { t } => {
                let product = Self::Q1.formula(builder, bit);
                builder.unary(Unary::Power(2.0), product.clone()) + product * (t * (1.0 + t))
            }
        }
    }
}

impl fmt::Display for Penalty {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "q{}", self.number())?;
        let mut copy = *self;
        for (separator, (name, value, _)) in [':', ','].into_iter().zip(copy.parameters()) {
            write!(out, "{separator}{name}={value}")?;
        }
        Ok(())
    }
}

impl FromStr for Penalty {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, settings) = text.split_once(':').unwrap_or((text, ""));
        let mut penalty = *Self::ALL
            .iter()
            .find(|penalty| name.eq_ignore_ascii_case(&format!("q{}", penalty.number())))
            .ok_or_else(|| format!("{name:?} is no penalty: write one of q1 to q11"))?;
        for setting in settings.split_terminator(',') {
            let (key, value) = setting.split_once('=').unwrap_or((setting, ""));
            let parameter = penalty.parameters().into_iter().find(|parameter| parameter.0 == key.trim());
            let (key, place, _) = parameter.ok_or_else(|| format!("{name} has no parameter {key:?}"))?;
            *place = value
                .trim()
                .parse()
                .map_err(|_| format!("{key} of {name} must be a number, not {value:?}"))?;
        }
        penalty.check().map(|()| penalty)
    }
}
