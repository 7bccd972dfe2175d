//! A `minlp!` model written as a .nl file is the same model, to our reader and to SCIP.

use std::path::PathBuf;
use std::process::Command;

use fastrand::Rng;
use minlp::{Options, Problem, SolveError, minlp};
use tempfile::TempDir;

/// Declares a module for each example, and `examples()`, which gives their problems by name.
macro_rules! examples {
    ($($name:ident: $path:literal,)*) => {
        $(
            #[expect(dead_code)]
            #[path = $path]
            mod $name;
        )*

        fn examples() -> Vec<(String, Problem)> {
            vec![$((stringify!($name).into(), $name::model().compile().unwrap())),*]
        }
    };
}

examples! {
    batch_plant: "../examples/batch_plant.rs",
    floor_plan: "../examples/floor_plan.rs",
    gear_train: "../examples/gear_train.rs",
    heat_pump: "../examples/heat_pump.rs",
    nonconvex_equalities: "../examples/nonconvex_equalities.rs",
    portfolio: "../examples/portfolio.rs",
    pressure_vessel: "../examples/pressure_vessel.rs",
    process_synthesis: "../examples/process_synthesis.rs",
    unit_commitment: "../examples/unit_commitment.rs",
}

#[expect(dead_code)]
#[path = "../examples/suspension.rs"]
mod suspension;

minlp! {
    model Functions {
        var x: f64 in 0.1..=0.9;
        var n: i32 in 2..=5;
        maximize exp(x) * ln(n) + log10(x) - log2(n * x) + sqrt(x + n) + x^n + 2^x + n^-1.5 + x / n;
        subject to {
            circular: -9 <= sin(x) + cos(n) * tan(x) + asin(x) - acos(x / n) + atan(n) <= 9;
            hyperbolic: sinh(x) + cosh(n) * tanh(x) + asinh(n) - acosh(n) + atanh(x) >= 0;
            nested: (sum(k * x for k in 1..4) - n)^2 * prod(x + k for k in 0..3) == 1;
        }
    }
}

minlp! {
    /// Holds the form of logic with the number `form`. The optimum is at `want` but for that.
    model Logic {
        param form: usize;
        param want: [f64; 2];
        let curve = [(-4.0, want[0]), (-1.0, 3.0), (0.5, want[1]), (4.0, -1.0)];

        var x: f64 in -4.0..=4.0;
        var y: f64 in -4.0..=4.0;
        var on: bool;
        var gapped: f64 in 2.0..=4.0 or 0;
        var size: f64 in [-2.5, 0.3, 1.7];

        minimize (x - want[0])^2 + (y - want[1])^2 + on;

        subject to {
            switch[_i in 0..1 if form == 0]: if on { x >= y + 1 } else { x^2 + y^2 <= 1 };
            apart[_i in 0..1 if form == 1]: either { x + 3 <= y } or { y + 3 <= x } or { x == 0; y == 0 };
            semicontinuous[_i in 0..1 if form == 2]: x + y == gapped;
            catalogue[_i in 0..1 if form == 3]: x - y == size;
            on_curve[_i in 0..1 if form == 4]: y == piecewise(x, &curve);
            kink[_i in 0..1 if form == 5]: abs(x) + abs(y - 1) == 3;
            least[_i in 0..1 if form == 6]: min(x, y) == -1;
            most[_i in 0..1 if form == 7]: max(x, 2 * y) >= 3;
        }
    }
}

fn logic_models() -> Vec<(String, Problem)> {
    let model = |seed: usize| {
        let mut random = Rng::with_seed(seed as u64);
        let (form, want) = (seed % 8, [(); 2].map(|()| 8.0 * random.f64() - 4.0));
        (format!("logic_{form}_{seed}"), Logic { form, want }.compile().unwrap())
    };
    (0..40).map(model).collect()
}

fn export(folder: &TempDir, name: &str, problem: &Problem) -> PathBuf {
    let path = folder.path().join(format!("{name}.nl"));
    problem.write_nl(&path).unwrap();
    path
}

fn assert_same_model(name: &str, own: &Problem, read: &Problem) {
    let own_names = own.variable_names();
    let position = |name: &String| own_names.iter().position(|own| own == name).expect(name);
    let columns: Vec<usize> = read.variable_names().iter().map(position).collect();
    let (lower, upper) = own.variable_bounds();
    assert_eq!(read.variable_bounds(), (lower.select_rows(&columns), upper.select_rows(&columns)), "{name}");
    let mut integers: Vec<usize> = read.integer_variables().iter().map(|&column| columns[column]).collect();
    integers.sort_unstable();
    assert_eq!((integers, read.is_maximized()), (own.integer_variables(), own.is_maximized()), "{name}");

    let mut random = Rng::with_seed(0);
    let point = lower.zip_map(&upper, |lower, upper| {
        let from = lower.max(upper.min(0.0) - 10.0);
        from + random.f64() * (upper - from).min(10.0)
    });
    let mut found = margins(read, point.select_rows(&columns).as_slice());
    let is_near = |a: f64, b: f64| a == b || (a - b).abs() <= 1e-10 * (1.0 + a.abs().min(b.abs()));
    for (row, [below, above]) in margins(own, point.as_slice()) {
        // The rows of one piece of logic share its name, to which the export adds a number.
        let twin = found.iter().position(|(other, margin)| {
            other.starts_with(&row) && is_near(margin[0], below) && is_near(margin[1], above)
        });
        found.remove(twin.unwrap_or_else(|| panic!("{name}: {row} differs")));
    }
    assert_eq!(found, [], "{name}");
}

/// How far each row is from its two limits, and the objective, by name.
fn margins(problem: &Problem, point: &[f64]) -> Vec<(String, [f64; 2])> {
    let (mut derivatives, (lower, upper)) = (problem.derivatives(), problem.constraint_bounds());
    let objective = ("objective".into(), [derivatives.objective(point).unwrap(); 2]);
    let values = derivatives.constraints(point).unwrap();
    let rows = (0..values.len()).map(|row| [values[row] - lower[row], upper[row] - values[row]]);
    problem.constraint_names().into_iter().zip(rows).chain([objective]).collect()
}

#[test]
fn an_export_reads_back_as_the_same_model() {
    let folder = TempDir::new().unwrap();
    let functions = ("functions".into(), Functions.compile().unwrap());
    for (name, problem) in examples().into_iter().chain(logic_models()).chain([functions]) {
        assert_same_model(&name, &problem, &Problem::read_nl(export(&folder, &name, &problem)).unwrap());
    }
}

#[test]
fn a_user_function_is_refused_by_name_and_leaves_no_file() {
    let folder = TempDir::new().unwrap();
    let error = suspension::model().compile().unwrap().write_nl(folder.path().join("car.nl")).unwrap_err();
    assert!(error.to_string().contains("the user function `shake`"), "{error}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

fn assert_scip_agrees(models: &[(String, Problem)]) -> Result<(), SolveError> {
    let folder = TempDir::new().unwrap();
    let scip = Command::new("python3")
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/python/scip_optimum.py"))
        .args(models.iter().map(|(name, problem)| export(&folder, name, problem)))
        .output()
        .unwrap();
    assert!(scip.status.success(), "{}: {}", scip.status, String::from_utf8_lossy(&scip.stderr));
    let report = String::from_utf8(scip.stdout).unwrap();
    assert_eq!(report.lines().count(), models.len(), "{report}");
    for ((name, problem), line) in models.iter().zip(report.lines()) {
        let own = problem.solve_with(&Options::default().gap(1e-6))?.objective();
        let (status, theirs) = line.split_once(' ').unwrap();
        let is_near = (own - theirs.parse::<f64>().unwrap()).abs() <= 1e-5 * own.abs().max(1.0);
        assert!(is_near && ["optimal", "gaplimit"].contains(&status), "{name}: {own}, but SCIP has {line}");
    }
    Ok(())
}

#[test]
#[ignore = "needs PySCIPOpt"]
fn scip_agrees_on_the_optimum_of_each_example() -> Result<(), SolveError> {
    assert_scip_agrees(&examples())
}

#[test]
#[ignore = "needs PySCIPOpt"]
fn scip_agrees_on_each_form_of_logic() -> Result<(), SolveError> {
    assert_scip_agrees(&logic_models())
}
