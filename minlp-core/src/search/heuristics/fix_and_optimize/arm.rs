//! The ways to cut and solve a window, among which a bandit chooses.

use crate::search::alns::{Coverage, SubSolver};
use crate::search::settings::Settings;
use crate::search::store::Store;
use crate::search::windows::{self, Focus, Shape};

/// The variables of a window to begin with, and at the least.
const FIRST_SIZE: f64 = 400.0;
const LEAST_SIZE: f64 = 30.0;
/// The factor by which a window grows when it is searched out in vain, and shrinks when it is not searched out.
/// An easy one grows twice over.
const GROWTH: f64 = 1.2;
/// Until one is searched out they shrink faster: the first size may be far too large.
const FIRST_SHRINKAGE: f64 = 0.5;
/// What an arm's record keeps of its weight with each of its windows.
const FADING: f64 = 0.95;
/// On a convex problem the tree is exact, and the other solvers keep this share of their weight.
const INEXACT_SHARE: f64 = 0.2;

/// What is free in a window. The focus is where the incumbent and a relaxation disagree, as in RINS.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Freedom {
    All,
    /// The window takes few variables from outside the focus, and so reaches further.
    Focus,
    /// Its integers outside the focus are fixed.
    IntegersInFocus,
    /// Only the integers that disagree are free, without their neighbours.
    DisputedIntegers,
}

impl Freedom {
    pub fn fixes(self, integer: usize, focus: &Focus) -> bool {
        match self {
            Self::All | Self::Focus => false,
            Self::IntegersInFocus => !focus.holds(integer),
            Self::DisputedIntegers => focus.centres.binary_search(&integer).is_err(),
        }
    }
}

const KINDS: [(Shape, Freedom); 5] = [
    (Shape::Ball, Freedom::DisputedIntegers),
    (Shape::Ball, Freedom::IntegersInFocus),
    (Shape::Ball, Freedom::Focus),
    (Shape::Ball, Freedom::All),
    (Shape::Strands, Freedom::All),
];

/// A way to cut and solve windows, and what it has learnt.
pub(super) struct Arm {
    pub shape: Shape,
    pub freedom: Freedom,
    pub solver: SubSolver,
    pub weight: f64,
    pub size: f64,
    /// Whether any of its windows was.
    was_searched_out: bool,
    /// Of late.
    gain: f64,
    work: f64,
}

impl Arm {
    /// Those that suit the problem of `store`.
    pub fn all(store: &Store, settings: &Settings) -> Vec<Self> {
        let mut arms = Vec::new();
        for (solver, weight) in SubSolver::weighted(store, settings) {
            let weight =
                if store.is_convex && solver != SubSolver::Tree { INEXACT_SHARE * weight } else { weight };
            let is_of_use = weight > 0.0 && solver != SubSolver::Step && windows::suit(store);
            for (shape, freedom) in KINDS.into_iter().filter(|_| is_of_use) {
                arms.push(Self {
                    shape,
                    freedom,
                    solver,
                    weight,
                    size: FIRST_SIZE,
                    was_searched_out: false,
                    gain: 0.0,
                    work: 0.0,
                });
            }
        }
        arms
    }

    pub fn rate(&self) -> f64 {
        self.gain / self.work.max(1.0)
    }

    pub fn learn(&mut self, coverage: Coverage, is_easy: bool, gain: f64, work: u64, largest: f64) {
        (self.gain, self.work) = (FADING * self.gain + gain, FADING * self.work + work as f64);
        let change = match coverage {
            Coverage::SearchedOut if is_easy => GROWTH * GROWTH,
            Coverage::SearchedOut if gain == 0.0 => GROWTH,
            Coverage::OutOfWork if !self.was_searched_out => FIRST_SHRINKAGE,
            Coverage::OutOfWork => GROWTH.recip(),
            _ => 1.0,
        };
        self.was_searched_out |= coverage == Coverage::SearchedOut;
        self.size = (self.size * change).min(largest).max(LEAST_SIZE);
    }
}
