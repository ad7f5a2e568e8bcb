"""Writes edges.csv and nodes.csv, a synthetic university department, beside this script."""

import csv
import itertools
import random
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

SEED = 7
BLANK_CHANCE = 0.03
STRAY_LINK_CHANCE = 0.002
INTERESTS = ("Courses", "Proofs", "Robots", "Cameras", "Budgets", "Patents")


@dataclass(frozen=True)
class Group:
    """People drawn alike. `roles` gives the part of their time that each role takes."""

    size: int
    position: str
    roles: dict[str, float]
    track: str
    years: tuple[int, int]
    interests: tuple[str, ...]


GROUPS = (
    Group(76, "Student", {"bachelor": 1}, "Bachelor", (0, 4), ("Courses",)),
    Group(48, "Student", {"master": 1}, "Master", (0, 5), ("Courses",)),
    Group(30, "Lecturer", {"lecturer": 1}, "Teaching", (2, 25), ("Courses",)),
    Group(32, "Researcher", {"theory": 1}, "Theory", (1, 15), ("Proofs",)),
    Group(28, "Researcher", {"robotics": 1}, "Lab", (1, 15), ("Robots",)),
    Group(26, "Researcher", {"vision": 1}, "Lab", (1, 15), ("Cameras",)),
    Group(5, "Lecturer", {"lecturer": 0.7, "theory": 0.4}, "Teaching", (2, 25), ("Proofs",)),
    Group(5, "Researcher", {"lecturer": 0.3, "theory": 0.9}, "Theory", (1, 15), ("Proofs",)),
    Group(42, "Administrator", {"office": 1}, "Office", (1, 30), ("Budgets",)),
    Group(78, "Partner", {"partner": 1}, "Industry", (0, 10), ("Patents",)),
)

# The chance that two people in these roles work together. Only researchers link to their own kind.
LINK_CHANCES = {
    ("bachelor", "lecturer"): 0.22,
    ("master", "lecturer"): 0.22,
    ("master", "office"): 0.08,
    ("lecturer", "office"): 0.42,
    ("theory", "theory"): 0.32,
    ("theory", "robotics"): 0.12,
    ("theory", "vision"): 0.12,
    ("robotics", "robotics"): 0.54,
    ("vision", "vision"): 0.54,
    ("robotics", "vision"): 0.10,
    ("theory", "office"): 0.12,
    ("robotics", "office"): 0.12,
    ("vision", "office"): 0.12,
    ("theory", "partner"): 0.10,
    ("robotics", "partner"): 0.2,
    ("vision", "partner"): 0.2,
}


def link_chance(first: Group, second: Group) -> float:
    """Mixes the chances of every pair of roles that the two people hold."""
    return STRAY_LINK_CHANCE + sum(
        share * other_share * LINK_CHANCES.get((role, other), LINK_CHANCES.get((other, role), 0))
        for role, share in first.roles.items()
        for other, other_share in second.roles.items()
    )


def draw_cells(group: Group, rng: random.Random) -> list[str]:
    """One person's track, teaches, interests and years, now and then left blank."""
    interests = [interest for interest in INTERESTS if rng.random() < (0.95 if interest in group.interests else 0.04)]
    assists = "master" in group.roles and rng.random() < 0.3
    cells = [
        group.track,
        "yes" if "lecturer" in group.roles or assists else "no",
        "|".join(interests),
        str(rng.randint(*group.years)),
    ]
    return ["" if rng.random() < BLANK_CHANCE else cell for cell in cells]


def write_table(name: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    with Path(__file__).with_name(name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def main() -> None:
    rng = random.Random(SEED)
    groups = [group for group in GROUPS for _ in range(group.size)]
    rng.shuffle(groups)
    ids = [f"p{number:03}" for number in range(1, len(groups) + 1)]

    seen: Counter[str] = Counter()
    nodes = []
    for node, group in zip(ids, groups, strict=True):
        seen[group.position] += 1
        name = f"{group.position} {seen[group.position]}"
        nodes.append([node, name, group.position, *draw_cells(group, rng)])

    activity = [rng.uniform(0.7, 1.3) for _ in groups]
    edges = [
        [ids[u], ids[v]]
        for u, v in itertools.combinations(range(len(groups)), 2)
        if rng.random() < activity[u] * activity[v] * link_chance(groups[u], groups[v])
    ]

    header = ["id", "name", "position", "track", "teaches", "interests", "years"]
    write_table("nodes.csv", header, nodes)
    write_table("edges.csv", ["source", "target"], edges)


if __name__ == "__main__":
    main()
