//! Kernels whose passes are a loop over one copy of the code: users' functions, and formulas that run seldom.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Formula, write_curvature, write_slopes};
use crate::base::math::dual::Dual;
use crate::model::problem::{CompiledKernel, Order, Step, output_len};

/// A function of up to this many variables is evaluated with no allocation.
const INLINE_INPUTS: usize = 64;

/// A function of its inputs, its params, and the data that it owns.
type Code<Number, Data> = fn(&[Number], &[f64], &Data) -> Number;

/// The kernel of one call to a user's function, given once for each kind of number.
pub fn function_kernel<Data: Send + Sync + 'static>(
    name: &'static str,
    input_count: usize,
    data: Data,
    on_plain: Code<f64, Data>,
    on_dual: Code<Dual, Data>,
) -> Arc<dyn CompiledKernel> {
    Arc::new(Looped { name, steps: None, input_count, param_count: 0, data, on_plain, on_dual })
}

/// The kernel for `F` that is the quickest to compile.
pub fn compact_kernel<F: Formula<INPUTS, PARAMS>, const INPUTS: usize, const PARAMS: usize>()
-> Arc<dyn CompiledKernel> {
    formula_kernel(
        F::STEPS,
        INPUTS,
        PARAMS,
        |x, params, ()| F::at(x, params),
        |x, params, ()| F::at(x, params),
    )
}

fn formula_kernel(
    steps: &'static [Step],
    input_count: usize,
    param_count: usize,
    on_plain: Code<f64, ()>,
    on_dual: Code<Dual, ()>,
) -> Arc<dyn CompiledKernel> {
    Arc::new(Looped {
        name: "formula",
        steps: Some(steps),
        input_count,
        param_count,
        data: (),
        on_plain,
        on_dual,
    })
}

struct Looped<Data> {
    name: &'static str,
    steps: Option<&'static [Step]>,
    input_count: usize,
    param_count: usize,
    data: Data,
    on_plain: Code<f64, Data>,
    on_dual: Code<Dual, Data>,
}

impl<Data: Send + Sync> CompiledKernel for Looped<Data> {
    fn input_count(&self) -> usize {
        self.input_count
    }

    fn param_count(&self) -> usize {
        self.param_count
    }

    fn name(&self) -> &str {
        self.name
    }

    fn formula(&self) -> Option<&[Step]> {
        self.steps
    }

    fn run(&self, order: Order, values: &[f64], slots: &[u32], params: &[f64], out: &mut [f64]) {
        let count = self.input_count;
        let mut plain: SmallVec<[f64; INLINE_INPUTS]> = SmallVec::new();
        let mut seeded: SmallVec<[Dual; INLINE_INPUTS]> = SmallVec::new();
        for (element, out) in out.chunks_exact_mut(output_len(count)).enumerate() {
            plain.clear();
            plain.extend(slots[element * count..][..count].iter().map(|&slot| values[slot as usize]));
            let params = &params[element * self.param_count..][..self.param_count];
            let mut pass = |a, b| {
                seeded.clear();
                seeded
                    .extend(plain.iter().enumerate().map(|(k, &value)| Dual::seeded(value, k == a, k == b)));
                (self.on_dual)(&seeded, params, &self.data)
            };
            match order {
                Order::Value => out[0] = (self.on_plain)(&plain, params, &self.data),
                Order::Gradient => {
                    (0..count).step_by(2).for_each(|a| write_slopes(count, a, pass(a, a + 1), out))
                }
                Order::Hessian => {
                    let pairs = (0..count).flat_map(|a| (0..=a).map(move |b| (a, b)));
                    pairs.for_each(|(a, b)| write_curvature(count, a, b, pass(a, b), out));
                }
            }
        }
    }
}
