//! An element: a small nonlinear kernel applied to variables and inner sums.

use std::fmt;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use crate::base::math::op::{Binary, Unary};

/// One argument of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    Variable(usize),
    /// An index into the problem's inner sums.
    Sum(usize),
}

/// How many derivatives to compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    Value,
    Gradient,
    Hessian,
}

/// One step of a formula in postfix order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Input(usize),
    Param(usize),
    Constant(f64),
    Add,
    Sub,
    Neg,
    Unary(Unary),
    Binary(Binary),
}

/// The code that the macro emits for one formula. All its elements share one `Arc` and run in one loop.
pub trait CompiledKernel: Send + Sync {
    fn input_count(&self) -> usize;

    fn param_count(&self) -> usize;

    /// What messages call it.
    fn name(&self) -> &str;

    /// `None` for a user's function, which only this code can evaluate.
    fn formula(&self) -> Option<&[Step]>;

    /// For each element in turn, reads its inputs from `values` at its `slots`, and writes its value, then
    /// as `order` asks its gradient and the lower triangle of its Hessian by rows, to its [`output_len`]
    /// places of `out`.
    fn run(&self, order: Order, values: &[f64], slots: &[u32], params: &[f64], out: &mut [f64]);
}

/// The room for a value, a gradient and a Hessian's lower triangle.
pub const fn output_len(input_count: usize) -> usize {
    1 + input_count + input_count * (input_count + 1) / 2
}

/// What an element computes.
#[derive(Clone)]
pub enum Kernel {
    Unary(Unary),
    Binary(Binary),
    Compiled(Arc<dyn CompiledKernel>),
}

/// Equal for two kernels just when they compute the same thing by the same code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum KernelIdentity {
    Unary(std::mem::Discriminant<Unary>, u64),
    Binary(Binary),
    Compiled(usize),
}

impl Kernel {
    pub(crate) fn identity(&self) -> KernelIdentity {
        match self {
            Self::Unary(op) => {
                let number =
                    if let Unary::Power(number) | Unary::PowerOf(number) = op { *number } else { 0.0 };
                KernelIdentity::Unary(std::mem::discriminant(op), number.to_bits())
            }
            Self::Binary(op) => KernelIdentity::Binary(*op),
            Self::Compiled(kernel) => KernelIdentity::Compiled(Arc::as_ptr(kernel).cast::<()>().addr()),
        }
    }

    /// Whether it is a user's function, of which nothing is known but its values and derivatives.
    pub fn is_opaque(&self) -> bool {
        matches!(self, Self::Compiled(kernel) if kernel.formula().is_none())
    }

    /// The value at one set of inputs.
    pub fn value(&self, inputs: &[f64], params: &[f64]) -> f64 {
        match self {
            Self::Unary(op) => op.value(inputs[0]),
            Self::Binary(op) => op.value(inputs[0], inputs[1]),
            Self::Compiled(kernel) => run_once(kernel.as_ref(), Order::Value, inputs, params)[0],
        }
    }

    /// The slope in each input, at one set of them.
    pub fn gradient(&self, inputs: &[f64], params: &[f64]) -> SmallVec<[f64; 4]> {
        match self {
            Self::Unary(op) => op.jet(inputs[0])[1..2].into(),
            Self::Binary(op) => op.jet(inputs[0], inputs[1])[1..3].into(),
            Self::Compiled(kernel) => {
                run_once(kernel.as_ref(), Order::Gradient, inputs, params)[1..=inputs.len()].into()
            }
        }
    }
}

fn run_once(
    kernel: &dyn CompiledKernel,
    order: Order,
    inputs: &[f64],
    params: &[f64],
) -> SmallVec<[f64; 32]> {
    let slots: SmallVec<[u32; 8]> = (0..inputs.len() as u32).collect();
    let mut out = smallvec![0.0; output_len(inputs.len())];
    kernel.run(order, inputs, &slots, params, &mut out);
    out
}

impl fmt::Debug for Kernel {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unary(op) => op.fmt(out),
            Self::Binary(op) => op.fmt(out),
            Self::Compiled(kernel) => out.write_str(kernel.name()),
        }
    }
}

/// A kernel with its arguments.
#[derive(Clone, Debug)]
pub struct Element {
    pub kernel: Kernel,
    pub inputs: SmallVec<[Input; 2]>,
    /// The data that a compiled kernel reads.
    pub params: SmallVec<[f64; 2]>,
}
