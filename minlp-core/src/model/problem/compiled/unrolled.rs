//! The kernel of a formula with every pass written out.
//!
//! The seeds are then constants, so the compiler drops the derivatives that are zero and computes what the
//! passes share, such as a sine, once.

use std::marker::PhantomData;
use std::sync::Arc;

use super::{Formula, write_curvature, write_slopes};
use crate::base::math::dual::Dual;
use crate::model::problem::{CompiledKernel, Order, Step, output_len};

/// The passes below are written for this many inputs, and the macro splits a formula that has more.
const MOST_INPUTS: usize = 4;

/// The kernel for `F` that is the quickest to run.
pub fn unrolled_kernel<F: Formula<INPUTS, PARAMS>, const INPUTS: usize, const PARAMS: usize>()
-> Arc<dyn CompiledKernel> {
    const { assert!(INPUTS <= MOST_INPUTS) };
    Arc::new(Unrolled::<F, INPUTS, PARAMS>(PhantomData))
}

struct Unrolled<F, const INPUTS: usize, const PARAMS: usize>(PhantomData<fn() -> F>);

impl<F: Formula<INPUTS, PARAMS>, const INPUTS: usize, const PARAMS: usize> Unrolled<F, INPUTS, PARAMS> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pass(inputs: &[f64; INPUTS], params: &[f64], a: usize, b: usize) -> Dual {
        let seeded = |input: usize| Dual::seeded(inputs[input.min(INPUTS - 1)], input == a, input == b);
        F::at(&[seeded(0), seeded(1), seeded(2), seeded(3)], params)
    }

    /// Calls `write` on the inputs, the params and the output of each element.
    #[inline(always)]
    fn for_each_element(
        values: &[f64],
        slots: &[u32],
        params: &[f64],
        out: &mut [f64],
        write: impl Fn(&[f64; INPUTS], &[f64], &mut [f64]),
    ) {
        let outputs = out.chunks_exact_mut(output_len(INPUTS));
        for (element, (slots, out)) in slots.as_chunks::<INPUTS>().0.iter().zip(outputs).enumerate() {
            let mut inputs = [0.0; INPUTS];
            for input in 0..INPUTS {
                inputs[input] = values[slots[input] as usize];
            }
            write(&inputs, &params[element * PARAMS..][..PARAMS], out);
        }
    }
}

impl<F: Formula<INPUTS, PARAMS>, const INPUTS: usize, const PARAMS: usize> CompiledKernel
    for Unrolled<F, INPUTS, PARAMS>
{
    fn input_count(&self) -> usize {
        INPUTS
    }

    fn param_count(&self) -> usize {
        PARAMS
    }

    fn name(&self) -> &str {
        "formula"
    }

    fn formula(&self) -> Option<&[Step]> {
        Some(F::STEPS)
    }

    fn run(&self, order: Order, values: &[f64], slots: &[u32], params: &[f64], out: &mut [f64]) {
        match order {
            Order::Value => Self::for_each_element(values, slots, params, out, |inputs, params, out| {
                out[0] = F::at(inputs, params);
            }),
            Order::Gradient => Self::for_each_element(values, slots, params, out, |inputs, params, out| {
                write_slopes(INPUTS, 0, Self::pass(inputs, params, 0, 1), out);
                if const { INPUTS > 2 } {
                    write_slopes(INPUTS, 2, Self::pass(inputs, params, 2, 3), out);
                }
            }),
            Order::Hessian => Self::for_each_element(values, slots, params, out, |inputs, params, out| {
                macro_rules! rows {
                    ($($a:literal: $($b:literal)*;)*) => {$(
                        if const { $a < INPUTS } {
                            $(write_curvature(INPUTS, $a, $b, Self::pass(inputs, params, $a, $b), out);)*
                        }
                    )*};
                }
                rows! { 0: 0; 1: 0 1; 2: 0 1 2; 3: 0 1 2 3; }
            }),
        }
    }
}
