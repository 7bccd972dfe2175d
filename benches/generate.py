"""Write a planning model of any size as a .nl file. Needs Pyomo.

python3 benches/generate.py commitment 20 168 1 week.nl
"""

from random import Random

from generators.commitment import commitment
from generators.lot_sizing import lot_sizing
from generators.network_design import network_design
from referee.arguments import parser_for, positive

# Each takes a size, a number of periods and a source of random numbers, and gives a Pyomo model.
MODELS = {model.__name__: model for model in (commitment, lot_sizing, network_design)}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("model", choices=MODELS)
    parser.add_argument("size", type=positive, help="such as the number of units")
    parser.add_argument("periods", type=positive)
    parser.add_argument("seed", type=int)
    parser.add_argument("file")
    arguments = parser.parse_args()
    model = MODELS[arguments.model](arguments.size, arguments.periods, Random(arguments.seed))
    model.write(arguments.file, format="nl")


if __name__ == "__main__":
    main()
