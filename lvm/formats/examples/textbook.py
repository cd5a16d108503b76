"""The formula of each example, and the labels of its elements."""


def _numbered(*labels: str) -> dict[str, str]:
    return {f"x{number}": label for number, label in enumerate(labels, 1)}


_SERIES = "x1 & x2 & x3", _numbered("Generator", "Board", "Cable")

_BRIDGE = (
    "x1 & (x3 | x5 & x4) | x2 & (x4 | x5 & x3)",
    _numbered(
        "Upper link from the source",
        "Lower link from the source",
        "Upper link to the load",
        "Lower link to the load",
        "Bridge link",
    ),
)

_TWO_BOARDS = (
    "x3 & x4 & atleast(2, x1, x2, x5)",
    _numbered("Generator 1", "Generator 2", "Board 1", "Board 2", "Tie between the boards"),
)

_POWER_PLANT = (
    """
    board1 = x3 & (x1 | x8 & x4 & x2)
    board2 = x4 & (x2 | x8 & x3 & x1)
    system = x7 & (x5 & board1 | x6 & board2)
    """,
    _numbered(
        "Generator 1",
        "Generator 2",
        "Main board 1",
        "Main board 2",
        "Cable from main board 1",
        "Cable from main board 2",
        "Load board",
        "Tie between the main boards",
    ),
)

_RING = (
    """
    board1 = x4 & (x1 | x5 & board2 | x9 & board3)
    board2 = x6 & (x2 | x5 & board1 | x7 & board3)
    board3 = x8 & (x3 | x9 & board1 | x7 & board2)
    group1 = x10 & board1 | x11 & board2
    group2 = x12 & board1 | x13 & board3
    group3 = x14 & board2 | x15 & board3
    system = group1 & group2 & group3
    """,
    _numbered(
        "Generator 1",
        "Generator 2",
        "Generator 3",
        "Board 1",
        "Tie between boards 1 and 2",
        "Board 2",
        "Tie between boards 2 and 3",
        "Board 3",
        "Tie between boards 3 and 1",
        "Feeder from board 1 to consumers 1",
        "Feeder from board 2 to consumers 1",
        "Feeder from board 1 to consumers 2",
        "Feeder from board 3 to consumers 2",
        "Feeder from board 2 to consumers 3",
        "Feeder from board 3 to consumers 3",
    ),
)

# Either both main boards or both secondary boards must be fed.
_SHIP = """
    main1 = x1 & x3 & x5
    main2 = x2 & x4 & x6
    standby1 = x15 & x9 & x11 & x13
    standby2 = x15 & x10 & x12 & x14
    main_boards = x3 & x4 & atleast(2, x1, x2, {main_tie})
    with_main = {tie} & (main1 | main2) | main1 & standby2 | main2 & standby1
    standby_alone = {full_power} & atleast(2, standby1, standby2, {tie})
    system = main_boards | x7 & x8 & (with_main | standby_alone)
"""
_SHIP_LABELS = _numbered(
    "Main generator 1",
    "Main generator 2",
    "Main board 1",
    "Main board 2",
    "Cable from main board 1",
    "Cable from main board 2",
    "Secondary board 1",
    "Secondary board 2",
    "Standby line 1, cable",
    "Standby line 2, cable",
    "Standby line 1, converter",
    "Standby line 2, converter",
    "Standby line 1, regulator",
    "Standby line 2, regulator",
    "Standby generator",
    "Tie between the secondary boards",
    "Tie between the main boards",
)
_SHIP_TIES = {"both-ties": ("x16", "x17"), "no-x17": ("x16", "false"), "no-x16": ("false", "x17")}
_SHIPS = {
    f"ship-{ties}-{power}": (
        _SHIP.format(tie=tie, main_tie=main_tie, full_power=power == "full"),
        _SHIP_LABELS,
    )
    for power in ("full", "limited")
    for ties, (tie, main_tie) in _SHIP_TIES.items()
}

EXAMPLES = {
    "series": _SERIES,
    "bridge": _BRIDGE,
    "two-boards": _TWO_BOARDS,
    "power-plant": _POWER_PLANT,
    "ring-of-three": _RING,
    **_SHIPS,
}
