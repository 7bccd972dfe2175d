//! The body of a file: segments in any order, checked against the header.

use std::ops::Range;

use super::complementarity::Pairing;
use super::expression::Expressions;
use super::header::Header;
use super::scanner::{Scanner, quoted};
use crate::model::nl::error::NlError;

/// A row, an objective or a defined variable: an expression plus linear terms.
#[derive(Clone, Default)]
pub(super) struct Function {
    pub expression: Option<usize>,
    pub terms: Option<Range<usize>>,
}

/// All that a file says, complete and with every index in range.
pub(super) struct Contents {
    pub header: Header,
    pub expressions: Expressions,
    /// The linear terms of all functions.
    pub terms: Vec<(usize, f64)>,
    pub rows: Vec<Function>,
    pub objectives: Vec<Function>,
    pub maximize_first: bool,
    pub defined: Vec<Function>,
    /// Defined variables in the file's order, in which each uses only earlier ones.
    pub definition_order: Vec<usize>,
    pub row_ranges: Vec<(f64, f64)>,
    /// In the order of their rows, whose ranges say nothing.
    pub pairings: Vec<Pairing>,
    pub bounds: Vec<(f64, f64)>,
    pub starts: Vec<(usize, f64)>,
    /// The suffixes `sosno`, `ref` and `priority`.
    pub sos_numbers: Vec<(usize, f64)>,
    pub sos_weights: Vec<(usize, f64)>,
    pub priorities: Vec<(usize, f64)>,
}

impl Contents {
    pub fn read(bytes: &[u8]) -> Result<Self, NlError> {
        let scanner = &mut Scanner::new(bytes);
        let header = Header::read(scanner)?;
        let mut contents = Self {
            expressions: Expressions::default(),
            terms: Vec::new(),
            rows: vec![Function::default(); header.rows],
            objectives: vec![Function::default(); header.objectives],
            maximize_first: false,
            defined: vec![Function::default(); header.defined_variables],
            definition_order: Vec::new(),
            row_ranges: Vec::new(),
            pairings: Vec::new(),
            bounds: Vec::new(),
            starts: Vec::new(),
            sos_numbers: Vec::new(),
            sos_weights: Vec::new(),
            priorities: Vec::new(),
            header,
        };
        while scanner.remaining() > 0 {
            contents.read_segment(scanner)?;
        }
        match contents.omission() {
            Some(omission) => Err(scanner.error_at_end(omission)),
            None => Ok(contents),
        }
    }

    fn read_segment(&mut self, scanner: &mut Scanner) -> Result<(), NlError> {
        let Header { variables, rows, objectives, .. } = self.header;
        let what = "the letter of a segment";
        match scanner.key(what)? {
            b'C' => {
                let row = scanner.index("a constraint", rows)?;
                check_first(scanner, self.rows[row].expression.is_none(), 'C')?;
                scanner.end_line()?;
                self.rows[row].expression = Some(self.read_expression(scanner)?);
            }
            b'O' => {
                let objective = scanner.index("an objective", objectives)?;
                check_first(scanner, self.objectives[objective].expression.is_none(), 'O')?;
                let maximize = scanner.natural("0 to minimize or 1 to maximize")? != 0;
                self.maximize_first |= maximize && objective == 0;
                scanner.end_line()?;
                self.objectives[objective].expression = Some(self.read_expression(scanner)?);
            }
            b'J' => {
                let row = scanner.index("a constraint", rows)?;
                check_first(scanner, self.rows[row].terms.is_none(), 'J')?;
                self.rows[row].terms = Some(self.read_terms(scanner)?);
            }
            b'G' => {
                let objective = scanner.index("an objective", objectives)?;
                check_first(scanner, self.objectives[objective].terms.is_none(), 'G')?;
                self.objectives[objective].terms = Some(self.read_terms(scanner)?);
            }
            b'V' => self.read_definition(scanner)?,
            b'r' => {
                check_first(scanner, self.row_ranges.is_empty(), 'r')?;
                self.row_ranges = read_ranges(
                    scanner,
                    rows,
                    "the range of a constraint",
                    Some((&mut self.pairings, variables)),
                )?;
            }
            b'b' => {
                check_first(scanner, self.bounds.is_empty(), 'b')?;
                self.bounds = read_ranges(scanner, variables, "the bounds of a variable", None)?;
            }
            b'x' => read_values(
                scanner,
                "a variable",
                variables,
                |scanner| scanner.number("a start"),
                &mut self.starts,
            )?,
            b'd' => read_values(
                scanner,
                "a constraint",
                rows,
                |scanner| scanner.number("a multiplier"),
                &mut Vec::new(),
            )?,
            b'k' => skip_column_counts(scanner, variables)?,
            b'S' => self.read_suffix(scanner)?,
            b'F' => return Err(refuse_external_function(scanner)?),
            b'L' => return Err(scanner.error("logical constraints are not supported")),
            other => return Err(scanner.unexpected(what, &[other])),
        }
        Ok(())
    }

    fn read_expression(&mut self, scanner: &mut Scanner) -> Result<usize, NlError> {
        self.expressions.read(scanner, |scanner| read_variable(scanner, self.header.variables, &self.defined))
    }

    fn read_terms(&mut self, scanner: &mut Scanner) -> Result<Range<usize>, NlError> {
        let start = self.terms.len();
        let read_value = |scanner: &mut Scanner| scanner.finite("a finite coefficient");
        read_values(scanner, "a variable", self.header.variables, read_value, &mut self.terms)?;
        Ok(start..self.terms.len())
    }

    fn read_definition(&mut self, scanner: &mut Scanner) -> Result<(), NlError> {
        let variables = self.header.variables;
        let number = scanner.index("a variable or defined variable", variables + self.defined.len())?;
        let index = number.checked_sub(variables);
        let index =
            index.ok_or_else(|| scanner.error(format!("variable {number} is not a defined variable")))?;
        check_first(scanner, self.defined[index].expression.is_none(), 'V')?;
        let count = scanner.count("a count of linear terms")?;
        scanner.natural("where the defined variable is used")?;
        scanner.end_line()?;
        let start = self.terms.len();
        for _ in 0..count {
            let variable = read_variable(scanner, variables, &self.defined)?;
            self.terms.push((variable, scanner.finite("a finite coefficient")?));
            scanner.end_line()?;
        }
        let expression = Some(self.read_expression(scanner)?);
        self.defined[index] = Function { expression, terms: Some(start..self.terms.len()) };
        self.definition_order.push(index);
        Ok(())
    }

    fn read_suffix(&mut self, scanner: &mut Scanner) -> Result<(), NlError> {
        let kind = scanner.natural("the kind of a suffix")?;
        let (owner, holds_reals) = (kind & 3, kind & 4 != 0);
        let (what, owners) = match owner {
            0 => ("a variable", self.header.variables),
            1 => ("a constraint", self.header.rows),
            2 => ("an objective", self.header.objectives),
            _ => ("the problem", 1),
        };
        let count = scanner.count("a count of suffix values")?;
        let mut skipped = Vec::new();
        let (values, shapes_model) = match (owner, scanner.name("the name of a suffix")?) {
            (0, b"sosno") => (&mut self.sos_numbers, true),
            (0, b"ref") => (&mut self.sos_weights, true),
            (0, b"priority") => (&mut self.priorities, false),
            _ => (&mut skipped, false),
        };
        scanner.end_line()?;
        for _ in 0..count {
            let (index, value) = (scanner.index(what, owners)?, scanner.suffix_value(holds_reals)?);
            if !value.is_nan() {
                values.push((index, value));
            } else if shapes_model {
                return Err(scanner.error("expected the number or weight of an ordered set, found NaN"));
            }
            scanner.end_line()?;
        }
        Ok(())
    }

    /// What the header promises and the body lacks: this finds a file that was cut between two segments.
    fn omission(&self) -> Option<String> {
        let header = &self.header;
        let functions =
            [('V', &self.defined, header.variables), ('C', &self.rows, 0), ('O', &self.objectives, 0)];
        for (letter, functions, first) in functions {
            if let Some(index) = functions.iter().position(|function| function.expression.is_none()) {
                return Some(format!("the file ends without segment {letter}{}", first + index));
            }
        }
        for (letter, ranges, count) in
            [('r', &self.row_ranges, header.rows), ('b', &self.bounds, header.variables)]
        {
            if ranges.len() != count {
                return Some(format!("the file ends without segment {letter}"));
            }
        }
        let entries =
            [('J', &self.rows, header.jacobian_entries), ('G', &self.objectives, header.gradient_entries)];
        entries.into_iter().find_map(|(letter, functions, promised)| {
            let found: usize = functions.iter().flat_map(|function| &function.terms).map(Range::len).sum();
            (found != promised).then(|| {
                format!("the file ends after {found} entries in {letter} segments, but the header declares {promised}")
            })
        })
    }
}

fn check_first(scanner: &Scanner, is_first: bool, letter: char) -> Result<(), NlError> {
    if is_first {
        Ok(())
    } else {
        Err(scanner.error(format!("this {letter} segment repeats an earlier one")))
    }
}

fn read_variable(scanner: &mut Scanner, variables: usize, defined: &[Function]) -> Result<usize, NlError> {
    let number = scanner.index("a variable", variables + defined.len())?;
    if number >= variables && defined[number - variables].expression.is_none() {
        return Err(scanner.error(format!("defined variable {number} is used before its V segment")));
    }
    Ok(number)
}

/// A count, then that many pairs of an index and a value.
fn read_values(
    scanner: &mut Scanner,
    owner: &str,
    owners: usize,
    read_value: fn(&mut Scanner) -> Result<f64, NlError>,
    values: &mut Vec<(usize, f64)>,
) -> Result<(), NlError> {
    let count = scanner.count("a count of entries")?;
    scanner.end_line()?;
    for _ in 0..count {
        values.push((scanner.index(owner, owners)?, read_value(scanner)?));
        scanner.end_line()?;
    }
    Ok(())
}

/// Rows come with a list for their `pairings`, and the count of variables.
fn read_ranges(
    scanner: &mut Scanner,
    count: usize,
    what: &str,
    mut pairings: Option<(&mut Vec<Pairing>, usize)>,
) -> Result<Vec<(f64, f64)>, NlError> {
    scanner.end_line()?;
    let read_range = |index| {
        let (lower, upper) = match scanner.key(what)? {
            b'0' => (scanner.real("a lower bound")?, scanner.real("an upper bound")?),
            b'1' => (f64::NEG_INFINITY, scanner.real("an upper bound")?),
            b'2' => (scanner.real("a lower bound")?, f64::INFINITY),
            b'3' => (f64::NEG_INFINITY, f64::INFINITY),
            b'4' => scanner.real("a fixed value").map(|value| (value, value))?,
            b'5' => {
                let (pairings, variables) =
                    pairings.as_mut().ok_or_else(|| scanner.unexpected(what, b"5"))?;
                pairings.push(Pairing::read(scanner, index, *variables)?);
                (f64::NEG_INFINITY, f64::INFINITY)
            }
            other => return Err(scanner.unexpected(what, &[other])),
        };
        if lower == f64::INFINITY || upper == f64::NEG_INFINITY {
            return Err(scanner.error(format!("no number lies between the bounds {lower} and {upper}")));
        }
        scanner.end_line()?;
        Ok((lower, upper))
    };
    (0..count).map(read_range).collect()
}

/// The J segments hold the same facts.
fn skip_column_counts(scanner: &mut Scanner, variables: usize) -> Result<(), NlError> {
    // With no variable, as when all are fixed, Pyomo writes `k-1`.
    if variables == 0 {
        scanner.long("a count of columns")?;
        return scanner.end_line();
    }
    let (count, expected) = (scanner.natural("a count of columns")?, variables - 1);
    if count != expected {
        return Err(scanner.error(format!("expected k{expected} for {variables} variables, found k{count}")));
    }
    scanner.end_line()?;
    for _ in 0..count {
        scanner.natural("a running count of Jacobian entries")?;
        scanner.end_line()?;
    }
    Ok(())
}

fn refuse_external_function(scanner: &mut Scanner) -> Result<NlError, NlError> {
    for what in ["the number of a function", "the type of a function", "a count of arguments"] {
        scanner.long(what)?;
    }
    let name = quoted(scanner.name("the name of a function")?);
    Ok(scanner.error(format!("external functions are not supported, and the model uses {name}")))
}
