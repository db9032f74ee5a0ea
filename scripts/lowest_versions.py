"""Print the lowest versions that pyproject.toml allows, as constraints for pip.

The arguments are the extras to include. With the one argument ``python``, it prints that of
Python itself, for conda.
"""

import sys
from pathlib import Path

import tomllib
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet


def floor(name: str, allowed: SpecifierSet) -> str:
    for clause in allowed:
        if clause.operator == ">=":
            return clause.version
    raise SystemExit(f"pyproject.toml gives {name} no lowest version.")


def main(extras: list[str]) -> None:
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text()
    project = tomllib.loads(text)["project"]
    if extras == ["python"]:
        print(f"python={floor('Python', SpecifierSet(project['requires-python']))}")
        return
    optional = [line for extra in extras for line in project["optional-dependencies"][extra]]
    for requirement in map(Requirement, project["dependencies"] + optional):
        print(f"{requirement.name}=={floor(requirement.name, requirement.specifier)}")


if __name__ == "__main__":
    main(sys.argv[1:])
