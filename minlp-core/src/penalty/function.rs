//! The functions q1 to q11, which are 0 at 0 and 1 and positive between.

use std::f64::consts::{PI, TAU};
use std::fmt;
use std::str::FromStr;

use crate::base::math::op::Unary;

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
        let height = self.jet(0.5)[0];
        if height.is_normal() && height > 0.0 {
            Ok(())
        } else {
            Err(format!("the parameters of {self} are too extreme to compute with: q(1/2) is {height}"))
        }
    }

    /// The value, slope and curvature at `y`.
    pub(crate) fn jet(self, y: f64) -> [f64; 3] {
        let (product, product_slope) = (y * (1.0 - y), 1.0 - 2.0 * y);
        match self {
            Self::Q1 => [product, product_slope, -2.0],
            Self::Q2 => [1.0 - (TAU * y).cos(), TAU * (TAU * y).sin(), TAU * TAU * (TAU * y).cos()],
            Self::Q3 => [4.0 * product, 4.0 * product_slope, -8.0],
            Self::Q4 => [2.0 * y.min(1.0 - y), if y <= 0.5 { 2.0 } else { -2.0 }, 0.0],
            Self::Q5 { t } => mirrored(y, |y| Unary::Ln.jet(y + t)),
            Self::Q6 { p, t } => mirrored(y, |y| Unary::Power(-p).jet(y + t).map(|part| -part)),
            Self::Q7 { a } => mirrored(y, |y| [-1.0, a, -a * a].map(|factor| factor * (-a * y).exp())),
            Self::Q8 { p } => mirrored(y, |y| Unary::Power(p).jet(y)),
            Self::Q9 { a } => mirrored(y, |y| {
                let s = 1.0 / (1.0 + (-a * y).exp());
                [s, a * s * (1.0 - s), a * a * s * (1.0 - s) * (1.0 - 2.0 * s)]
            }),
            Self::Q10 => [(PI * y).sin(), PI * (PI * y).cos(), -PI * PI * (PI * y).sin()],
            Self::Q11 { t } => {
                let shifted = product + t * (1.0 + t);
                let both = product + shifted;
                [product * shifted, product_slope * both, 2.0 * (product_slope * product_slope - both)]
            }
        }
    }
}

/// The jet of `g(y) + g(1 - y) - g(0) - g(1)`, the form that q5 to q9 share.
fn mirrored(y: f64, g: impl Fn(f64) -> [f64; 3]) -> [f64; 3] {
    let (left, right) = (g(y), g(1.0 - y));
    [(left[0] + right[0]) - (g(0.0)[0] + g(1.0)[0]), left[1] - right[1], left[2] + right[2]]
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
