//! The ten lines that open a file: its sizes, and which variables are integers.

use std::ops::Range;

use super::scanner::{Encoding, Scanner};
use crate::model::nl::error::NlError;

/// The most variables, rows, objectives or defined variables: far past what the solver can finish.
const MAX_COUNT: usize = 10_000_000;

/// The most options that AMPL puts on the first line.
const MAX_OPTIONS: f64 = 9.0;

/// The shortest spelling of a row, an objective or a defined variable is `C0\nn0`.
const LEAST_FUNCTION_BYTES: usize = 5;

/// The options of a file's first line, which its .sol file must repeat.
#[derive(Clone, Debug, PartialEq)]
pub struct HeaderOptions {
    pub values: Vec<i32>,
    /// AMPL's `vbtol`, which follows the options if the second of them is 3.
    pub bound_tolerance: Option<f64>,
}

/// What Pyomo and JuMP write.
impl Default for HeaderOptions {
    fn default() -> Self {
        Self { values: vec![1, 1, 0], bound_tolerance: None }
    }
}

impl HeaderOptions {
    /// From a count and the numbers after it. `None` if they are not such that a .sol file could be read back.
    fn of(numbers: &[f64]) -> Option<Self> {
        let (&count, rest) =
            numbers.split_first().filter(|(count, _)| (2.0..=MAX_OPTIONS).contains(*count))?;
        let (values, rest) = rest.split_at_checked(count as usize)?;
        let bound_tolerance = if values[1] == 3.0 { Some(*rest.first()?) } else { None };
        Some(Self { values: values.iter().map(|&value| value as i32).collect(), bound_tolerance })
    }
}

pub(super) struct Header {
    pub options: HeaderOptions,
    pub variables: usize,
    pub rows: usize,
    pub objectives: usize,
    pub defined_variables: usize,
    pub jacobian_entries: usize,
    pub gradient_entries: usize,
    pub binaries: Range<usize>,
    pub integers: [Range<usize>; 4],
}

impl Header {
    /// Every count that comes back fits the file's size, so it is safe to allocate for.
    pub fn read(scanner: &mut Scanner) -> Result<Self, NlError> {
        let what = "`g` or `b`, the first letter of a .nl file";
        let format = scanner.key(what)?;
        if format != b'g' && format != b'b' {
            return Err(scanner.unexpected(what, &[format]));
        }
        let mut numbers = Vec::new();
        while !scanner.at_line_end() {
            let number = scanner.real("an option of the header")?;
            // The count, the options and the tolerance.
            numbers.extend((numbers.len() < MAX_OPTIONS as usize + 2).then_some(number));
        }

        let [variables, rows, objectives, _, _, logical] =
            next_line(scanner, 3, "a count of variables, constraints or objectives")?;
        check_count(scanner, variables, 1, "variables")?;
        check_count(scanner, rows, LEAST_FUNCTION_BYTES, "constraints")?;
        check_count(scanner, objectives, LEAST_FUNCTION_BYTES, "objectives")?;
        if logical > 0 {
            return Err(scanner.error("logical constraints are not supported"));
        }

        // Writers differ in how they count complementarities here, and the r segment lists them.
        next_line::<2>(scanner, 2, "a count of nonlinear functions")?;
        next_line::<2>(scanner, 2, "a count of network constraints")?;

        let [in_rows, in_objectives, in_both] = next_line(scanner, 3, "a count of nonlinear variables")?;
        let nonlinear = in_rows.max(in_objectives);
        if nonlinear > variables || in_both > in_rows.min(in_objectives) {
            return Err(
                scanner.error(format!("the counts of nonlinear variables do not fit {variables} variables"))
            );
        }

        // External functions are refused at their segment, which has their name.
        let [_, _, arithmetic] = next_line(scanner, 2, "a count of network variables or functions")?;
        let encoding = match (format, arithmetic) {
            (b'g', _) => Encoding::Text,
            (_, 0 | 1) => Encoding::LittleEndian,
            (_, 2) => Encoding::BigEndian,
            _ => return Err(scanner.error("binary numbers other than IEEE 754 are not supported")),
        };

        let [binaries, integers, of_both, of_rows, of_objectives] =
            next_line(scanner, 5, "a count of integer variables")?;
        let last = |count: usize, group: Range<usize>| {
            if count > group.len() {
                let size = group.len();
                return Err(
                    scanner.error(format!("{count} integers do not fit their group of {size} variables"))
                );
            }
            Ok(group.end - count..group.end)
        };
        let linear_integers = last(integers, nonlinear..variables)?;
        let binaries = last(binaries, nonlinear..linear_integers.start)?;
        let integers = [
            last(of_both, 0..in_both)?,
            last(of_rows, in_both..in_rows)?,
            last(of_objectives, in_rows..nonlinear)?,
            binaries.start..variables,
        ];

        let [jacobian_entries, gradient_entries] = next_line(scanner, 2, "a count of nonzeros")?;
        next_line::<2>(scanner, 2, "the length of a name")?;
        let defined: [usize; 5] = next_line(scanner, 5, "a count of defined variables")?;
        let defined_variables = defined.into_iter().fold(0, usize::saturating_add);
        check_count(scanner, defined_variables, LEAST_FUNCTION_BYTES, "defined variables")?;

        scanner.begin_body(encoding)?;
        Ok(Self {
            options: HeaderOptions::of(&numbers).unwrap_or_default(),
            variables,
            rows,
            objectives,
            defined_variables,
            jacobian_entries,
            gradient_entries,
            binaries,
            integers,
        })
    }
}

/// The first `N` numbers of the next line. Writers differ in how many they give past the `required` ones.
fn next_line<const N: usize>(
    scanner: &mut Scanner,
    required: usize,
    what: &str,
) -> Result<[usize; N], NlError> {
    scanner.end_line()?;
    let mut numbers = [0; N];
    let mut found = 0;
    while found < required || !scanner.at_line_end() {
        let number = scanner.natural(what)?;
        if let Some(slot) = numbers.get_mut(found) {
            *slot = number;
        }
        found += 1;
    }
    Ok(numbers)
}

fn check_count(scanner: &Scanner, count: usize, least_bytes: usize, things: &str) -> Result<(), NlError> {
    let remaining = scanner.remaining();
    let objection = if count > MAX_COUNT {
        format!("the limit is {MAX_COUNT}")
    } else if count * least_bytes > remaining {
        format!("the file ends {remaining} bytes later")
    } else {
        return Ok(());
    };
    Err(scanner.error(format!("the header claims {count} {things}, but {objection}")))
}
