//! What an MPS or LP file says, with its names still in its text.

use std::collections::{HashMap, HashSet};

use super::bounds::Bounds;
use super::error::{Parsed, Remark, fault, unexpected};
use super::words::{number, quoted};
use crate::model::problem::{Sense, Sos, Sum};

/// The most variables or rows: far past what the solver can finish.
const MAX_COUNT: usize = 10_000_000;
/// Two gigabytes or so. An LP file can spell a term in two bytes, so its size alone is no guard.
const MAX_TERMS: usize = 100_000_000;
/// Four times what CPLEX and Gurobi allow.
const MAX_NAME_BYTES: usize = 1024;
/// More notes than this would bury the result.
const MAX_NOTES: usize = 10;

pub(super) struct Column<'a> {
    /// Where it is first named.
    pub name: &'a [u8],
    pub bounds: Bounds,
    pub integer: bool,
    /// An integer that is held between 0 and 1, whatever its bounds.
    pub binary: bool,
    pub semicontinuous: bool,
}

#[derive(Default)]
pub(super) struct Constraint<'a> {
    pub name: Option<&'a [u8]>,
    pub body: Sum,
    pub bounds: Bounds,
    pub indicator: Option<Indicator<'a>>,
}

/// The row is in force only where `column` has `value`.
#[derive(Clone, Copy)]
pub(super) struct Indicator<'a> {
    pub column: usize,
    pub value: bool,
    pub at: &'a [u8],
}

impl<'a> Indicator<'a> {
    pub fn new(column: usize, name: &'a [u8], value: &'a [u8]) -> Parsed<'a, Self> {
        match number(value) {
            Some(value @ (0.0 | 1.0)) => Ok(Self { column, value: value == 1.0, at: name }),
            _ => unexpected("0 or 1 as the value of an indicator", value),
        }
    }
}

pub(super) struct OrderedSet<'a> {
    pub name: Option<&'a [u8]>,
    pub kind: Sos,
    pub members: Vec<Member<'a>>,
}

pub(super) struct Member<'a> {
    pub column: usize,
    pub weight: f64,
    pub at: &'a [u8],
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub sense: Sense,
    pub objective: Sum,
    pub columns: Vec<Column<'a>>,
    pub rows: Vec<Constraint<'a>>,
    pub sets: Vec<OrderedSet<'a>>,
    pub notes: Vec<Remark<'a>>,
    places: HashMap<&'a [u8], usize>,
    terms: usize,
}

impl<'a> Draft<'a> {
    pub fn find_column(&self, name: &[u8]) -> Option<usize> {
        self.places.get(name).copied()
    }

    /// The column of this name, which is added if it is new.
    pub fn column(&mut self, name: &'a [u8]) -> Parsed<'a, usize> {
        if let Some(column) = self.find_column(name) {
            return Ok(column);
        }
        check_name(name)?;
        check_count(self.columns.len(), MAX_COUNT, "variables", name)?;
        self.places.insert(name, self.columns.len());
        let bounds = Bounds::default();
        self.columns.push(Column { name, bounds, integer: false, binary: false, semicontinuous: false });
        Ok(self.columns.len() - 1)
    }

    pub fn add_row(&mut self, row: Constraint<'a>, at: &'a [u8]) -> Parsed<'a, usize> {
        row.name.map(check_name).transpose()?;
        check_count(self.rows.len(), MAX_COUNT, "constraints", at)?;
        self.rows.push(row);
        Ok(self.rows.len() - 1)
    }

    pub fn add_set(&mut self, name: Option<&'a [u8]>, kind: Sos, at: &'a [u8]) -> Parsed<'a> {
        name.map(check_name).transpose()?;
        check_count(self.sets.len(), MAX_COUNT, "sets", at)?;
        self.sets.push(OrderedSet { name, kind, members: Vec::new() });
        Ok(())
    }

    /// Adds a variable to the last set.
    pub fn add_member(&mut self, name: &'a [u8], weight: f64) -> Parsed<'a> {
        let column = self.column(name)?;
        let Some(set) = self.sets.last_mut() else {
            return fault(name, format!("{} stands before any set's S1 or S2", quoted(name)));
        };
        set.members.push(Member { column, weight, at: name });
        self.count_term(name)
    }

    pub fn count_term(&mut self, at: &'a [u8]) -> Parsed<'a> {
        self.terms += 1;
        check_count(self.terms - 1, MAX_TERMS, "terms", at)
    }

    pub fn note(&mut self, at: &'a [u8], message: impl FnOnce() -> String) {
        if self.notes.len() < MAX_NOTES {
            self.notes.push(Remark { at, message: message() });
        }
    }

    /// The names of the columns, from `first` on, that stand in no function, set or indicator.
    pub fn unused_columns(&self, first: usize) -> Vec<&'a [u8]> {
        if first == self.columns.len() {
            return Vec::new();
        }
        let functions = self.rows.iter().map(|row| &row.body).chain([&self.objective]);
        let mut is_used = vec![false; self.columns.len()];
        let linear = functions.clone().flat_map(|sum| &sum.linear).map(|term| term.0);
        let quadratic = functions.flat_map(|sum| &sum.quadratic).flat_map(|term| [term.0, term.1]);
        let members = self.sets.iter().flat_map(|set| &set.members).map(|member| member.column);
        let indicators = self.rows.iter().filter_map(|row| row.indicator).map(|indicator| indicator.column);
        linear.chain(quadratic).chain(members).chain(indicators).for_each(|column| is_used[column] = true);
        (first..is_used.len())
            .filter(|&column| !is_used[column])
            .map(|column| self.columns[column].name)
            .collect()
    }
}

impl<'a> OrderedSet<'a> {
    /// Its columns in the order of their weights.
    pub fn in_order(mut self) -> Parsed<'a, Vec<usize>> {
        let mut seen = HashSet::new();
        if let Some(member) = self.members.iter().find(|member| !seen.insert(member.column)) {
            return fault(member.at, format!("{} is in its set twice", quoted(member.at)));
        }
        self.members.sort_by(|a, b| (a.weight + 0.0).total_cmp(&(b.weight + 0.0)));
        let tie = self.members.windows(2).find(|pair| pair[0].weight == pair[1].weight);
        if let (Some([first, second]), Sos::Two) = (tie, self.kind) {
            let names = format!("{} and {}", quoted(first.at), quoted(second.at));
            return fault(second.at, format!("{names} have the same weight, so their set has no order"));
        }
        Ok(self.members.iter().map(|member| member.column).collect())
    }
}

fn check_count<'a>(count: usize, most: usize, things: &str, at: &'a [u8]) -> Parsed<'a> {
    if count < most {
        Ok(())
    } else {
        fault(at, format!("the file has more {things} than the limit of {most}"))
    }
}

fn check_name(name: &[u8]) -> Parsed<'_> {
    if name.len() > MAX_NAME_BYTES {
        return fault(name, format!("the name {} is over the limit of {MAX_NAME_BYTES} bytes", quoted(name)));
    }
    // A word processor puts these in the place of a blank, a minus or another operator.
    let is_typeset = |c: char| {
        matches!(
            c,
            '\u{a0}' | '²' | '×' | '\u{2000}'
                ..='\u{2015}' | '\u{202f}' | '−' | '≤' | '≥' | '\u{3000}' | '\u{feff}'
        )
    };
    match name
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars())
        .find(|&c| c.is_ascii_control() || is_typeset(c))
    {
        Some(c) => {
            fault(name, format!("{} holds the character U+{:04X}, which no name may", quoted(name), c as u32))
        }
        None => Ok(()),
    }
}
