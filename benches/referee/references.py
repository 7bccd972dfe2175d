"""What is known of each instance, from a reference.csv, MINLPLib's instancedata.csv or a .solu file."""

import csv
import math
import sys
from dataclasses import dataclass, replace
from pathlib import Path

# Gaps are relative to the best value, or to this if that is larger.
USUAL_SCALE = 0.01
SOLU_OUTCOMES = {"=inf=": "infeasible", "=unbd=": "unbounded"}


@dataclass(frozen=True)
class Reference:
    # The best known objective, and a proven bound on it.
    best: float | None = None
    bound: float | None = None
    # "infeasible" or "unbounded" for a model that is known to be so.
    outcome: str = ""
    scale: float = USUAL_SCALE

    @property
    def is_known(self) -> bool:
        return self.best is not None or bool(self.outcome)

    @property
    def size(self) -> float:
        value = self.bound if self.best is None else self.best
        return max(abs(value or 0.0), self.scale)


def tables_in(folder: Path) -> list[Path]:
    named = [folder / "reference.csv", folder / "instancedata.csv"]
    return [path for path in named if path.exists()] + sorted(folder.glob("*.solu"))


def read_references(path: Path) -> dict[str, Reference]:
    try:
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
        if path.suffix == ".solu":
            return from_solu(lines)
        table = csv.DictReader(lines, delimiter=";" if lines and ";" in lines[0] else ",", restval="")
        convert = from_instancedata if "primalbound" in (table.fieldnames or ()) else from_reference_csv
        return {line["name"]: convert(line) for line in table}
    except KeyError as error:
        sys.exit(f"{path} has no column {error}")
    except (OSError, ValueError, csv.Error) as error:
        sys.exit(f"cannot read {path}: {error}")


def finite(text: str) -> float | None:
    value = float(text or math.nan)
    return value if math.isfinite(value) else None


def from_reference_csv(line: dict[str, str]) -> Reference:
    """Without a column of bounds, the best values are optimal."""
    best = line["best"]
    if best in ("infeasible", "unbounded"):
        return Reference(outcome=best)
    return Reference(
        finite(best), finite(line.get("bound", best)), scale=float(line.get("scale") or USUAL_SCALE)
    )


def from_instancedata(line: dict[str, str]) -> Reference:
    best, bound = finite(line["primalbound"]), line["dualbound"]
    if best is None and bound and float(bound) == (-math.inf if line["objsense"] == "max" else math.inf):
        return Reference(outcome="infeasible")
    return Reference(best, finite(bound))


def from_solu(lines: list[str]) -> dict[str, Reference]:
    references: dict[str, Reference] = {}
    for line in lines:
        match line.split():
            case ["=opt=", name, value]:
                references[name] = Reference(finite(value), finite(value))
            case ["=best=", name, value]:
                references[name] = replace(references.get(name, Reference()), best=finite(value))
            case ["=bestdual=", name, value]:
                references[name] = replace(references.get(name, Reference()), bound=finite(value))
            case [tag, name, *_] if tag in SOLU_OUTCOMES:
                references[name] = Reference(outcome=SOLU_OUTCOMES[tag])
            case ["=opt=" | "=best=" | "=bestdual=", *_]:
                raise ValueError(f"a name and a value must follow the tag in {line!r}")
    return references
