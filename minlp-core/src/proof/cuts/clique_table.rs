//! The clique table: sets of literals of which at most one is true (Atamtürk, Nemhauser and Savelsbergh, 2000).

use crate::base::budget::Budget;
use crate::base::interval::Interval;

/// Two literals must overfill a row by this share of the size of its terms, which is far above its rounding error.
const CLEAR_EXCESS: f64 = 1e-7;

/// That a binary column has one of its two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal(u32);

impl Literal {
    pub fn new(column: usize, is_one: bool) -> Self {
        Self(2 * column as u32 + u32::from(is_one))
    }

    pub fn column(self) -> usize {
        self.index() / 2
    }

    pub fn is_one(self) -> bool {
        self.0 % 2 == 1
    }

    /// Its place among all literals.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn value(self, point: &[f64]) -> f64 {
        if self.is_one() { point[self.column()] } else { 1.0 - point[self.column()] }
    }
}

#[derive(Clone, Debug, Default)]
pub struct CliqueTable {
    members: Vec<Literal>,
    /// For each literal, where its cliques start and end in `members`.
    cliques: Vec<Vec<(u32, u32)>>,
}

impl CliqueTable {
    pub fn new(columns: usize) -> Self {
        Self { members: Vec::new(), cliques: vec![Vec::new(); 2 * columns] }
    }

    pub fn contains(&self, literal: Literal) -> bool {
        self.cliques.get(literal.index()).is_some_and(|cliques| !cliques.is_empty())
    }

    pub fn add(&mut self, clique: impl IntoIterator<Item = Literal>) {
        let start = self.members.len();
        self.members.extend(clique);
        for literal in &self.members[start..] {
            self.cliques[literal.index()].push((start as u32, self.members.len() as u32));
        }
    }

    /// Adds the largest clique of the row `entries <= upper`.
    pub fn add_row(
        &mut self,
        entries: impl Iterator<Item = (usize, f64)>,
        upper: f64,
        bounds: impl Fn(usize) -> Interval,
        is_binary: impl Fn(usize) -> bool,
    ) {
        let (mut room, mut size, mut items) = (upper, upper.abs(), Vec::new());
        for (column, weight) in entries {
            let least = weight * if weight > 0.0 { bounds(column).lower } else { bounds(column).upper };
            (room, size) = (room - least, size + least.abs());
            if is_binary(column) {
                items.push((weight.abs(), Literal::new(column, weight > 0.0)));
            }
        }
        items.sort_by(|left, right| right.0.total_cmp(&left.0));
        let clash = |pair: &&[(f64, Literal)]| {
            (1.0 - CLEAR_EXCESS) * (pair[0].0 + pair[1].0) > room + CLEAR_EXCESS * size
        };
        let pairs = items.windows(2).take_while(clash).count();
        if pairs > 0 {
            self.add(items[..=pairs].iter().map(|item| item.1));
        }
    }

    /// Calls `visit`, at least once, with each literal that cannot be true together with this one.
    pub fn visit_neighbours(&self, literal: Literal, budget: &mut Budget, mut visit: impl FnMut(Literal)) {
        for &(start, end) in &self.cliques[literal.index()] {
            let clique = &self.members[start as usize..end as usize];
            clique.iter().filter(|&&other| other != literal).for_each(|&other| visit(other));
            budget.spend(4 + 2 * clique.len());
        }
    }
}
