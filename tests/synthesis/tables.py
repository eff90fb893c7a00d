"""What a table computes, and what the beads of a design for it show."""

import oridsl


def computed(table, row, periods, start="top"):
    """Each zig applies the table from left to right, and each zag copies the result."""
    rows = []
    for _ in range(periods):
        height, above, row = start, row, []
        for value in above:
            height, shown = table[height, value]
            row.append(shown)
        rows += [row, row]
    return rows


def rows_of(file):
    design = oridsl.load(file)
    return list(map(list, oridsl.read_rows(design, oridsl.fold(design))))
