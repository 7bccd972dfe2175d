//! A problem while the emitted code builds it.

use std::mem::take;
use std::sync::Arc;

use minlp_core::base::math::op::{Binary, Unary};
use minlp_core::model::logic::{Cases, DataError, ModelBuilder, Proposition, Relation};
use minlp_core::model::problem::{CompiledKernel, Label, Problem, Sum, Variable};

use super::domain::Domain;
use super::fault::{Fault, Subject};
use super::place::{Index, Place, Shown};
use super::vector::{Vector, check_lengths};

pub type MakeKernel = fn() -> Arc<dyn CompiledKernel>;

pub struct Draft {
    builder: ModelBuilder,
    place: Place,
    /// When the rows that are now being added apply.
    cases: Cases,
    /// The model's kernels by number, each made when it is first used.
    kernels: Vec<Option<Arc<dyn CompiledKernel>>>,
}

impl Default for Draft {
    fn default() -> Self {
        Self {
            builder: ModelBuilder::new(),
            place: Place::default(),
            cases: vec![Vec::new()],
            kernels: Vec::new(),
        }
    }
}

impl Draft {
    pub(super) fn finish(self) -> Result<Problem, DataError> {
        self.builder.finish()
    }

    pub(super) fn explain(&self, fault: Fault) -> DataError {
        self.place.explain(fault)
    }

    pub fn builder(&mut self) -> &mut ModelBuilder {
        &mut self.builder
    }

    /// Runs the code of one item. As a function of its own, it keeps a long model quick to compile.
    #[inline(never)]
    pub fn item(&mut self, write: impl FnOnce(&mut Self) -> Result<(), Fault>) -> Result<(), Fault> {
        write(self)
    }

    /// Names what is built from here on: `name`, with the first `index_count` indices.
    pub fn name(&mut self, name: &'static str, index_count: usize) {
        (self.place.item, self.place.named) = (name, index_count);
    }

    /// Notes the value of the index that has `depth` others around it.
    pub fn enter(
        &mut self,
        depth: usize,
        name: &'static str,
        set: &'static str,
        position: usize,
        shown: Shown,
    ) {
        self.leave(depth);
        self.place.indices.push(Index { name, set, position, shown });
    }

    /// Forgets all but the `depth` outermost indices.
    pub fn leave(&mut self, depth: usize) {
        self.place.indices.truncate(depth);
    }

    pub(super) fn add_variable(
        &mut self,
        own: Variable,
        domain: Domain,
        or_zero: bool,
        start: Option<f64>,
    ) -> Result<usize, Fault> {
        let label = Label::Named(self.place.name());
        match domain {
            Domain::Range { lower, upper } => {
                let variable = Variable { start, ..Domain::narrow(own, lower, upper)? };
                if or_zero {
                    return Ok(self.builder.add_semicontinuous(variable, label)?);
                }
                Ok(self.builder.add_variable(variable, label))
            }
            Domain::Catalogue(mut values) => {
                Domain::check_catalogue(own, &values)?;
                values.extend(or_zero.then_some(0.0));
                Ok(self.builder.add_catalogue(&values, start, label)?)
            }
        }
    }

    pub(super) fn add_output(&mut self, formula: Sum) -> usize {
        self.builder.add_output(formula, Label::Named(self.place.name()))
    }

    /// Adds `lower <= body <= upper`.
    pub fn constrain(&mut self, body: Sum, lower: f64, upper: f64) {
        self.builder.constrain(&self.cases, body, lower, upper, || Label::Named(self.place.name()));
    }

    /// Keeps each side minus the next from `lower` to `upper`.
    pub fn compare<const N: usize>(&mut self, mut sides: [Sum; N], lower: f64, upper: f64) {
        for at in 1..N {
            let mut difference = take(&mut sides[at - 1]);
            difference.add_scaled(&sides[at], -1.0);
            self.constrain(difference, lower, upper);
        }
    }

    /// The same for each entry of some vectors, whose position joins the name.
    pub fn compare_vectors(&mut self, sides: &[Vector], lower: f64, upper: f64) -> Result<(), Fault> {
        let (depth, named) = (self.place.indices.len(), self.place.named);
        for pair in sides.windows(2) {
            let mut difference = Vector::default();
            difference.add_scaled(&pair[0], 1.0)?;
            difference.add_scaled(&pair[1], -1.0)?;
            self.place.named += usize::from(named == depth);
            for (position, entry) in difference.each_mut().iter_mut().enumerate() {
                self.enter(depth, "row", "", position, Shown::ByPosition);
                self.constrain(take(entry), lower, upper);
            }
            self.leave(depth);
            self.place.named = named;
        }
        Ok(())
    }

    /// Adds the constraint that `condition` holds.
    pub fn require(&mut self, condition: &Proposition) {
        condition.clauses().for_each(|clause| self.constrain(clause, 1.0, f64::INFINITY));
    }

    pub fn require_less(&mut self, smaller: Sum, larger: Sum) -> Result<(), Fault> {
        let (body, upper) = self.builder.row_for_less(smaller, larger)?;
        self.constrain(body, f64::NEG_INFINITY, upper);
        Ok(())
    }

    pub fn relate(&mut self, left: Sum, relation: Relation, right: Sum) -> Result<Proposition, Fault> {
        Ok(self.builder.compare(left, relation, right)?)
    }

    /// Runs `write` so that its constraints apply only when `condition` holds; not at all if it never does.
    pub fn when(
        &mut self,
        condition: &Proposition,
        write: impl FnOnce(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let narrowed = condition.among(&self.cases);
        if !narrowed.is_empty() {
            let outer = std::mem::replace(&mut self.cases, narrowed);
            write(self)?;
            self.cases = outer;
        }
        Ok(())
    }

    /// A condition for each branch of an `either`, of which one holds.
    pub fn choice(&mut self, branch_count: usize) -> Vec<Proposition> {
        self.builder.add_choice(branch_count).into_iter().map(Proposition::of).collect()
    }

    /// The formula that is `value` where `condition` holds, and 0 elsewhere.
    pub fn only_if(&mut self, condition: &Proposition, value: Sum) -> Sum {
        let indicator = self.builder.indicator(condition);
        self.builder.binary(Binary::Mul, indicator, value)
    }

    pub fn unary(&mut self, op: Unary, argument: Sum) -> Sum {
        self.builder.unary(op, argument)
    }

    pub fn binary(&mut self, op: Binary, a: Sum, b: Sum) -> Sum {
        self.builder.binary(op, a, b)
    }

    pub fn product(&mut self, factors: Vec<Sum>) -> Sum {
        self.builder.product(factors)
    }

    /// Multiplies or divides each entry by `factor`.
    pub fn scale(&mut self, op: Binary, mut vector: Vector, factor: &Sum) -> Vector {
        for entry in vector.each_mut() {
            *entry = self.builder.binary(op, take(entry), factor.clone());
        }
        vector
    }

    pub fn dot(&mut self, a: Vector, b: Vector) -> Result<Sum, Fault> {
        let (a, b) = (a.into_entries()?, b.into_entries()?);
        check_lengths(a.len(), b.len())?;
        Ok(self.builder.dot(a.into_iter().zip(b)))
    }

    /// The product of `above` over that of `below`.
    pub fn ratio(&mut self, above: &mut [Sum], below: &mut [Sum]) -> Sum {
        let [above, below] =
            [above, below].map(|factors| self.product(factors.iter_mut().map(take).collect()));
        if below.as_constant() == Some(1.0) { above } else { self.builder.binary(Binary::Div, above, below) }
    }

    /// The `min` or `max` of all `items`, as a balanced tree.
    pub fn extreme(&mut self, op: Binary, mut items: Vec<Sum>) -> Result<Sum, Fault> {
        if items.len() < 2 {
            return items
                .pop()
                .ok_or_else(|| Fault::new(Subject::Item, "it takes `min` or `max` of an empty set"));
        }
        let later = items.split_off(items.len() / 2);
        let (a, b) = (self.extreme(op, items)?, self.extreme(op, later)?);
        Ok(self.builder.binary(op, a, b))
    }

    pub fn piecewise(&mut self, argument: Sum, curve: &[(f64, f64)], source: &str) -> Result<Sum, Fault> {
        Ok(self.builder.piecewise(argument, curve, &self.place.fill_in(source))?)
    }

    /// One element of the model's kernel `number`, which `make` makes.
    pub fn element(&mut self, number: usize, make: MakeKernel, inputs: &mut [Sum], params: &[f64]) -> Sum {
        if self.kernels.len() <= number {
            self.kernels.resize(number + 1, None);
        }
        let kernel = self.kernels[number].get_or_insert_with(make);
        self.builder.compiled(kernel, inputs.iter_mut().map(take), params)
    }

    /// One call of a user's function.
    pub fn call(&mut self, kernel: Arc<dyn CompiledKernel>, inputs: Vec<Sum>) -> Sum {
        self.builder.compiled(&kernel, inputs, &[])
    }
}
