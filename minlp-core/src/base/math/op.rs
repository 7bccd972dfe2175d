//! Every nonlinear operator, and its rule for the value and first two derivatives.
//!
//! An undefined value is NaN or infinite; nothing here panics.

use std::f64::consts::{LN_2, LN_10};

/// A function of one argument.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    /// `x^p` for a constant `p`. A negative base needs a whole `p`.
    Power(f64),
    /// `base^x` for a constant positive base.
    PowerOf(f64),
    Exp,
    Ln,
    Log10,
    Log2,
    Abs,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Floor,
    Ceil,
}

/// A function of two arguments, `a` and `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Mul,
    Div,
    /// `a^b` where the exponent varies.
    Pow,
    Min,
    Max,
    Atan2,
    /// The remainder of `a / b`, with the sign of `a`.
    Rem,
    /// 1 where `a < b`, else 0.
    Less,
    /// 1 where `a <= b`, else 0.
    LessEq,
    /// 1 where `a == b`, else 0.
    Equal,
    /// `b` where `a` is not 0, else 0 even if `b` is undefined: one branch of an `if`.
    When,
}

/// A product in which zero wins over an infinite or undefined factor, as the chain rule needs it to.
#[inline(always)]
pub fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

/// `x^p`, by the cheapest exact route.
#[inline(always)]
pub fn power(x: f64, p: f64) -> f64 {
    if p == 2.0 {
        x * x
    } else if p == 0.5 {
        x.sqrt()
    } else if p == -1.0 {
        1.0 / x
    } else if p == 3.0 {
        x * x * x
    } else {
        x.powf(p)
    }
}

#[inline(always)]
fn power_jet(x: f64, p: f64) -> [f64; 3] {
    if p == 2.0 {
        return [x * x, 2.0 * x, 2.0];
    }
    if p == 3.0 {
        return [x * x * x, 3.0 * x * x, 6.0 * x];
    }
    let value = power(x, p);
    if value.is_normal() && x.is_normal() {
        let slope = p * value / x;
        [value, slope, (p - 1.0) * slope / x]
    } else {
        // Dividing by the base fails at zero and where the value underflows.
        [value, times(p, x.powf(p - 1.0)), times(p * (p - 1.0), x.powf(p - 2.0))]
    }
}

impl Unary {
    /// The value at `x`.
    #[inline(always)]
    pub fn value(self, x: f64) -> f64 {
        match self {
            Self::Power(p) => power(x, p),
            Self::PowerOf(base) => base.powf(x),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Log10 => x.log10(),
            Self::Log2 => x.log2(),
            Self::Abs => x.abs(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Asinh => x.asinh(),
            Self::Acosh => x.acosh(),
            Self::Atanh => x.atanh(),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
        }
    }

    /// The value, slope and curvature at `x`. At a kink or a jump the slope is 0.
    #[inline(always)]
    pub fn jet(self, x: f64) -> [f64; 3] {
        if let Self::Power(p) = self {
            return power_jet(x, p);
        }
        let value = self.value(x);
        let logarithm = |scale: f64| (scale / x, -scale / (x * x));
        // The inverse functions whose slope is `sign / sqrt(square)`, where `square` has slope `2 * bend * x`.
        let inverse = |sign: f64, square: f64, bend: f64| {
            let slope = sign / square.sqrt();
            (slope, -bend * x * slope / square)
        };
        let (slope, curvature) = match self {
            Self::PowerOf(base) => (value * base.ln(), value * base.ln() * base.ln()),
            Self::Exp => (value, value),
            Self::Ln => logarithm(1.0),
            Self::Log10 => logarithm(1.0 / LN_10),
            Self::Log2 => logarithm(1.0 / LN_2),
            Self::Abs => (if x == 0.0 { 0.0 } else { x.signum() }, 0.0),
            Self::Sin => (x.cos(), -value),
            Self::Cos => (-x.sin(), -value),
            Self::Tan => (1.0 + value * value, 2.0 * value * (1.0 + value * value)),
            Self::Asin => inverse(1.0, 1.0 - x * x, -1.0),
            Self::Acos => inverse(-1.0, 1.0 - x * x, -1.0),
            Self::Atan => (1.0 / (1.0 + x * x), -2.0 * x / ((1.0 + x * x) * (1.0 + x * x))),
            Self::Sinh => (x.cosh(), value),
            Self::Cosh => (x.sinh(), value),
            Self::Tanh => (1.0 - value * value, -2.0 * value * (1.0 - value * value)),
            Self::Asinh => inverse(1.0, x * x + 1.0, 1.0),
            Self::Acosh => inverse(1.0, x * x - 1.0, 1.0),
            Self::Atanh => (1.0 / (1.0 - x * x), 2.0 * x / ((1.0 - x * x) * (1.0 - x * x))),
            Self::Power(_) | Self::Floor | Self::Ceil => (0.0, 0.0),
        };
        [value, slope, curvature]
    }
}

impl Binary {
    /// The value at `(a, b)`.
    #[inline(always)]
    pub fn value(self, a: f64, b: f64) -> f64 {
        // `f64::min`, `powf` and comparisons would hide an undefined argument.
        let defined = |value: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { value };
        match self {
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => defined(power(a, b)),
            Self::Min => defined(a.min(b)),
            Self::Max => defined(a.max(b)),
            Self::Atan2 => a.atan2(b),
            Self::Rem => a % b,
            Self::Less => defined(f64::from(a < b)),
            Self::LessEq => defined(f64::from(a <= b)),
            Self::Equal => defined(f64::from(a == b)),
            Self::When if a == 0.0 => 0.0,
            Self::When => defined(b),
        }
    }

    /// The value and its derivatives by `a`, `b`, `a` twice, `a` and `b`, and `b` twice.
    #[inline(always)]
    pub fn jet(self, a: f64, b: f64) -> [f64; 6] {
        let value = self.value(a, b);
        let flat = |by_a: f64, by_b: f64| [value, by_a, by_b, 0.0, 0.0, 0.0];
        match self {
            Self::Mul => [value, b, a, 0.0, 1.0, 0.0],
            Self::Div => {
                let inverse = 1.0 / b;
                [value, inverse, -value * inverse, 0.0, -inverse * inverse, 2.0 * value * inverse * inverse]
            }
            Self::Pow => {
                let [_, slope, curvature] = power_jet(a, b);
                // A negative base has a value at whole exponents only, so no slope between them.
                let log = if a < 0.0 { 0.0 } else { a.ln() };
                let mixed = a.powf(b - 1.0) + times(slope, log);
                [value, slope, times(value, log), curvature, mixed, times(value, log * log)]
            }
            Self::Min => flat(f64::from(a <= b), f64::from(a > b)),
            Self::Max => flat(f64::from(a >= b), f64::from(a < b)),
            Self::Atan2 => {
                let inverse = 1.0 / (a * a + b * b);
                let twist = 2.0 * a * b * inverse * inverse;
                [value, b * inverse, -a * inverse, -twist, (a * a - b * b) * inverse * inverse, twist]
            }
            Self::Rem => flat(1.0, -(a / b).trunc()),
            Self::Less | Self::LessEq | Self::Equal => flat(0.0, 0.0),
            Self::When => flat(0.0, f64::from(a != 0.0)),
        }
    }
}
