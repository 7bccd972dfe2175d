//! What a run did, and what each of its components cost and found.

use std::borrow::Cow;
use std::fmt;

/// The sort of a [`Component`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum ComponentKind {
    /// It finds reductions: variables and rows removed, and bounds and coefficients tightened.
    PresolveRule,
    /// It finds tighter bounds in the tree.
    Propagator,
    /// It finds cuts.
    Separator,
    /// It finds better solutions.
    Heuristic,
}

/// One presolve rule, propagator, separator or heuristic. What it calls in turn counts as its own.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Component {
    /// What sort it is, and so what it finds.
    pub kind: ComponentKind,
    /// Such as `"probing"` or `"tabu"`. Later releases may add, drop and rename components.
    pub name: Cow<'static, str>,
    /// How often it ran.
    pub calls: u64,
    /// Its work, in units of about a nanosecond that are the same on any machine.
    pub work: u64,
    /// The reductions, bounds, cuts or better solutions that it found.
    pub found: u64,
}

/// The size of a model, with the helper variables and rows that its logic adds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct ModelSize {
    /// All variables.
    pub variables: usize,
    /// Those that are integer or binary.
    pub integers: usize,
    /// All constraints.
    pub constraints: usize,
    /// Those that are not linear.
    pub nonlinear_constraints: usize,
}

impl fmt::Display for ModelSize {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { variables, integers, constraints, nonlinear_constraints } = self;
        write!(
            out,
            "variables {variables} ({integers} integer), constraints {constraints} ({nonlinear_constraints} nonlinear)"
        )
    }
}

/// The counts of a run, over all its threads. It prints as a table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Statistics {
    /// The model before presolve.
    pub original_size: ModelSize,
    /// The model after presolve, if the run got that far and its method presolves.
    pub presolved_size: Option<ModelSize>,
    /// Nodes of the branch-and-bound tree, without those of heuristics.
    pub nodes: u64,
    /// Iterations of the simplex method.
    pub lp_iterations: u64,
    /// Solves by the interior-point method.
    pub local_solves: u64,
    /// The work that more threads could not have shared: presolve, and the root of the tree with its cuts.
    /// It is in the units of [`Component::work`].
    #[doc(hidden)]
    pub serial_work: u64,
    /// All work of the thread that called the solve, its waits for other threads included.
    pub work: u64,
    /// Where the run solved one part of a model: a fingerprint of the split, which all parts must share.
    #[doc(hidden)]
    #[cfg_attr(feature = "serde", serde(skip))]
    pub split: Option<u64>,
    /// Each component that ran, by kind and then in the order of its first call.
    pub components: Vec<Component>,
}

impl Statistics {
    pub(crate) fn component(&mut self, kind: ComponentKind, name: Cow<'static, str>) -> &mut Component {
        let known = self.components.iter().position(|own| own.kind == kind && own.name == name);
        let place = known.unwrap_or_else(|| {
            let place = self.components.partition_point(|own| own.kind <= kind);
            self.components.insert(place, Component { kind, name, calls: 0, work: 0, found: 0 });
            place
        });
        &mut self.components[place]
    }

    /// Adds the counts of `other`. The sizes stay.
    pub(crate) fn add(&mut self, other: Self) {
        self.nodes += other.nodes;
        self.lp_iterations += other.lp_iterations;
        self.local_solves += other.local_solves;
        self.serial_work += other.serial_work;
        self.work += other.work;
        for Component { kind, name, calls, work, found } in other.components {
            let own = self.component(kind, name);
            (own.calls, own.work, own.found) = (own.calls + calls, own.work + work, own.found + found);
        }
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "original       {}", self.original_size)?;
        self.presolved_size.iter().try_for_each(|size| writeln!(out, "presolved      {size}"))?;
        write!(
            out,
            "nodes          {}\nLP iterations  {}\nlocal solves   {}",
            self.nodes, self.lp_iterations, self.local_solves
        )?;
        for group in self.components.chunk_by(|a, b| a.kind == b.kind) {
            let (title, finds) = match group[0].kind {
                ComponentKind::PresolveRule => ("presolve rules", "reductions"),
                ComponentKind::Propagator => ("propagators", "bounds"),
                ComponentKind::Separator => ("separators", "cuts"),
                ComponentKind::Heuristic => ("heuristics", "solutions"),
            };
            write!(out, "\n\n{title:<26} {:>10} {:>14} {finds:>10}", "calls", "work")?;
            for Component { name, calls, work, found, .. } in group {
                write!(
                    out,
                    "\n  {:<24} {calls:>10} {work:>14} {found:>10}",
                    name.escape_debug().to_string()
                )?;
            }
        }
        Ok(())
    }
}
