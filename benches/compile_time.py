"""Time a user's clean release build, and then that of a model with 200 written-out nonlinear constraints."""

import argparse
import os
import random
import resource
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
VARIABLES = 50
SHAPES = [
    "{a} * exp({k} * {b}) + {c}^2",
    "sin({a} - {k} * {b}) * {c} + {d}",
    "ln({k} + {a} * {b}) - {c} / ({k} + {d})",
    "sqrt({a}^2 + {k} * {b}^2 + 1) + {c} * {d}",
    "({a} + {k})^1.5 * {b} * {c} - tanh({d})",
]


def program(constraints: int) -> str:
    """Each constraint has a constant of its own, so that no two share all their kernels."""
    draw = random.Random(0)
    names = [f"x{number}" for number in range(VARIABLES)]
    lines = [f"var {name}: f64 in 0.0..=2.0;" for name in names] + ["maximize x0;", "subject to {"]
    for row in range(constraints):
        a, b, c, d = draw.sample(names, 4)
        lines.append(f"c{row}: {SHAPES[row % len(SHAPES)].format(a=a, b=b, c=c, d=d, k=1 + row / 256)} <= 9;")
    model = "\n".join(["minlp::minlp! { model Long {", *lines, "} } }"])
    return model + '\nfn main() { println!("{}", Long.solve().unwrap()); }\n'


def time_build(label: str, crate: Path, target: Path, constraints: int) -> None:
    (crate / "src/main.rs").write_text(program(constraints))
    start, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = os.environ | {"CARGO_TARGET_DIR": str(target)}
    subprocess.run(["cargo", "build", "--quiet", "--release"], cwd=crate, env=environment, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    processor = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(f"| {label} | {time.perf_counter() - start:.1f} | {processor:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--target", type=Path, help="a target folder to keep; the first build is then not clean"
    )
    kept = parser.parse_args().target
    with tempfile.TemporaryDirectory() as folder:
        crate = Path(folder)
        subprocess.run(["cargo", "init", "--quiet", "--vcs", "none", "--name", "user", folder], check=True)
        with (crate / "Cargo.toml").open("a") as manifest:
            manifest.write(f"minlp = {{ path = '{CHECKOUT}' }}\n")
        shutil.copy(CHECKOUT / "Cargo.lock", crate)
        subprocess.run(["cargo", "fetch", "--quiet"], cwd=crate, check=True)
        target = kept.resolve() if kept else crate / "target"
        print("| Release build | Seconds | Processor seconds |\n|---|---|---|")
        time_build("A small model, with all dependencies", crate, target, 5)
        time_build("200 written-out constraints", crate, target, 200)


if __name__ == "__main__":
    main()
