mod fuzz;
mod instances;
mod lp_files;
mod mps_files;
mod on_disk;
mod refusals;

use super::{NamedFile, Reader, lp, mps};
use crate::model::problem::{Label, Problem, Sense, Sum};

const INF: f64 = f64::INFINITY;

/// Every section. [`LP_SAMPLE`] is the same model.
const MPS_SAMPLE: &str = "* A comment
NAME          sample model
OBJSENSE
    MAX
ROWS
 N  gain
 L  load
 E  mix
 L  disc
 L  idle
LAZYCONS
 G  late
COLUMNS
    x         gain               0.1   load               0.7
    x         mix                  1
    y         mix                 -1   late                 1
    MARKER    'MARKER'                 'INTORG'
    k         gain                 3   load               1.5
    k         idle                 1
    b         gain              -2.5
    MARKER    'MARKER'                 'INTEND'
    s         gain                -1   load                -1
RHS
    RHS       gain                -7   load                 6
    RHS       disc                12   idle                 1
    RHS       late                -2
RANGES
    RANGE     load                 5
BOUNDS
 UP BOUND     x                    4
 FR BOUND     y
 UI BOUND     k                    5
 LO BOUND     s                    2
 SC BOUND     s                    9
SOS
 S1 one
    x                    1
    s                    2
QUADOBJ
    x         x                   -2
    x         y                  0.5
QCMATRIX      disc
    x         y                  0.5
    y         x                  0.5
    y         y                    2
INDICATORS
 IF idle      b                    0
ENDATA
";

const LP_SAMPLE: &str = r"\ A comment
Maximize
 gain: 0.1 x + 0 y + 3 k - 2.5 b - s + [ - 2 x ^ 2 + x * y ] / 2 + 7
Subject To
 load: 1 <= 0.7 x + 1.5 k - s <= 6
 mix: x - y = 0
 disc: [ x * y + 2 y^2 ] <= 12
 idle: b = 0 -> k <= 1
Lazy Constraints
 late: y >= -2
Bounds
 x <= 4
 y free
 k <= 5
 2 <= s <= 9
Generals
 k
Binaries
 b
Semi-Continuous
 s
SOS
 one: S1:: x:1 s:2
End
";

/// With `x = y = 0`, `k = 5`, `b = 1` and `s = 2`.
const SAMPLE_OPTIMUM: f64 = 17.5;

fn parse(text: impl AsRef<[u8]>, reader: Reader) -> NamedFile {
    NamedFile::parse(text.as_ref(), reader).unwrap()
}

fn optimum(problem: &Problem) -> f64 {
    problem.solve().unwrap().objective()
}

/// The lower and the upper bound of a variable, and whether it is an integer.
fn domain(problem: &Problem, name: &str) -> (f64, f64, bool) {
    let problem = problem.as_written();
    let index = problem.variable_labels.iter().position(|label| *label == Label::Named(name.into()));
    let variable = problem.variables[index.unwrap()];
    (variable.lower, variable.upper, variable.integer)
}

/// The objective and the rows as written, a line for each.
fn functions(problem: &Problem) -> Vec<String> {
    let problem = problem.as_written();
    let terms = |sum: &Sum| {
        let name = |variable| problem.variable_name(variable);
        let linear = sum.linear.iter().map(|&(variable, weight)| format!("{weight} {}", name(variable)));
        let products =
            sum.quadratic.iter().map(|&(a, b, weight)| format!("{weight} {}*{}", name(a), name(b)));
        let constant = (sum.constant != 0.0).then(|| sum.constant.to_string());
        linear.chain(products).chain(constant).collect::<Vec<_>>().join(", ")
    };
    let sense = if problem.sense == Sense::Maximize { "max" } else { "min" };
    let rows = problem.rows.iter().enumerate().filter(|row| problem.row_labels[row.0] != Label::Helper);
    let rows = rows.map(|(index, row)| {
        format!("{}: {} <= {} <= {}", problem.row_name(index), row.lower, terms(&row.body), row.upper)
    });
    [format!("{sense} {}", terms(&problem.objective))].into_iter().chain(rows).collect()
}

/// An MPS file with the objective `x + y`, the row `c: x + y <= 0`, and `sections` after COLUMNS.
fn mps_with(sections: &str) -> String {
    format!("NAME\nROWS\n N o\n L c\nCOLUMNS\n x o 1 c 1\n y o 1 c 1\n{sections}\nENDATA\n")
}

/// An LP file with the objective `x + y`, and `rest` from line 4 on.
fn lp_with(rest: &str) -> String {
    format!("min\n x + y\nst\n{rest}\nend\n")
}

#[test]
fn the_samples_are_one_model_with_a_known_optimum() {
    for file in [parse(MPS_SAMPLE, mps::read), parse(LP_SAMPLE, lp::read)] {
        let expected = [
            "max 0.1 x, 3 k, -2.5 b, -1 s, -1 x*x, 0.5 x*y, 7",
            "load: 1 <= 0.7 x, 1.5 k, -1 s <= 6",
            "mix: 0 <= 1 x, -1 y <= 0",
            "disc: -inf <= 1 x*y, 2 y*y <= 12",
            "idle: -inf <= 1 k <= 1",
            "late: -2 <= 1 y <= inf",
            "one: 0 <= 1 x <= 0",
            "one: 0 <= 1 s <= 0",
        ];
        assert_eq!(functions(&file.problem), expected);
        let domains =
            [(0.0, 4.0, false), (-INF, INF, false), (0.0, 5.0, true), (0.0, 1.0, true), (0.0, 9.0, false)];
        assert_eq!(["x", "y", "k", "b", "s"].map(|name| domain(&file.problem, name)), domains);
        assert_eq!(file.notes, [""; 0]);
        assert!((optimum(&file.problem) - SAMPLE_OPTIMUM).abs() < 1e-5);
    }
}

#[test]
fn line_ends_blanks_and_capitals_change_nothing() {
    for (sample, reader) in [(MPS_SAMPLE, mps::read as Reader), (LP_SAMPLE, lp::read)] {
        let expected = functions(&parse(sample, reader).problem);
        let flush: Vec<&str> = sample.lines().map(str::trim).collect();
        for text in [
            sample.replace('\n', "\r\n"),
            sample.replace('\n', "\r"),
            sample.replace('\n', " \n\n"),
            sample.replace(' ', "\t"),
            sample.to_lowercase(),
            sample.to_owned() + "\x1a",
            flush.join("\n"),
        ] {
            assert_eq!(functions(&parse(&text, reader).problem), expected, "{text}");
        }
    }
}

#[test]
fn a_file_cut_at_any_byte_is_refused() {
    for (sample, reader) in [(MPS_SAMPLE, mps::read as Reader), (LP_SAMPLE, lp::read)] {
        for length in 0..sample.trim_end().len() {
            let message = NamedFile::parse(&sample.as_bytes()[..length], reader).unwrap_err();
            assert!(message.starts_with("line "), "{message}");
        }
    }
}

#[test]
fn a_limit_from_two_numbers_is_their_sum_in_decimals() {
    for (first, second, sum) in [
        ("-1000000", "1000000.1", 0.1),
        ("0.1", "999999999999.9", 1e12),
        ("0.1", "0.2", 0.3),
        ("-2.5e-7", "3.5e-7", 1e-7),
        ("1e-300", "7", 7.0),
    ] {
        let ranged = mps_with(&format!("RHS\n c {first}\nRANGES\n c {second}")).replace(" L c", " G c");
        let shifted = lp_with(&format!(" x + y - {first} <= {second}"));
        for file in [parse(ranged, mps::read), parse(shifted, lp::read)] {
            let row = &file.problem.rows[0];
            assert_eq!(row.upper, sum);
            // The error of a row loosens both its sides.
            assert!(row.body.constant_error <= 1e-10, "{row:?}");
        }
    }
}

#[test]
fn a_range_that_was_worked_out_in_floats_keeps_their_error() {
    let text = mps_with(&format!("RHS\n c 1000.3\nRANGES\n c {}", 1000.3 - 0.1));
    let row = &parse(text, mps::read).problem.rows[0];
    assert!(row.lower > 0.1 && row.lower - row.body.constant_error <= 0.1, "{row:?}");
}
