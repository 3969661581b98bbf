"""The ratios to ClickHouse as an SVG dot plot: a row for each operation, a mark for each workload."""

from collections.abc import Sequence
from math import log

from peers.cells import Comparison, grouped, mean_ratio
from peers.tables import figure, words

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7"]
WIDTH, LEFT, RIGHT, TOP, ROW_HEIGHT = 720, 130, 30, 64, 24
TICKS = [1, 3, 10, 30, 100, 300, 1000]


def text(x: float, y: float, anchor: str, content: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{content}</text>'


def line(x1: float, y1: float, x2: float, y2: float) -> str:
    return f'<line x1="{x1:g}" y1="{y1:g}" x2="{x2:g}" y2="{y2:g}" stroke="#ddd"/>'


def mark(x: float, y: float, colour: str) -> str:
    return f'<circle cx="{x:g}" cy="{y:g}" r="5.5" fill="{colour}" fill-opacity="0.85"/>'


def chart(cells: Sequence[Comparison]) -> str:
    operations = grouped(cells, lambda cell: cell.operation)
    heights = {operation: TOP + (row + 0.5) * ROW_HEIGHT for row, operation in enumerate(operations)}
    colours = dict(zip(grouped(cells, lambda cell: cell.data), COLOURS, strict=True))
    bottom = TOP + len(operations) * ROW_HEIGHT
    highest = max(TICKS[-1], *(cell.ratio for cell in cells))

    def across(ratio: float) -> float:
        return round(LEFT + log(ratio, highest) * (WIDTH - LEFT - RIGHT), 1)

    title = "Times faster than ClickHouse, on one thread, with each workload's geometric mean"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{bottom + 30}" '
        'font-family="sans-serif" font-size="13" fill="#222">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        text(LEFT, 22, "start", title),
    ]
    for place, (data, colour) in enumerate(colours.items()):
        label = f"{data} {figure(mean_ratio(cell for cell in cells if cell.data == data))}×"
        parts += [mark(LEFT + 6 + 120 * place, 44, colour), text(LEFT + 17 + 120 * place, 48, "start", label)]
    for tick in TICKS:
        x = across(tick)
        parts += [line(x, TOP, x, bottom), text(x, bottom + 18, "middle", f"{tick}×")]
    for operation, y in heights.items():
        parts += [line(LEFT, y, WIDTH - RIGHT, y), text(LEFT - 10, y + 4, "end", words(operation))]
    parts += [mark(across(cell.ratio), heights[cell.operation], colours[cell.data]) for cell in cells]
    return "\n".join([*parts, "</svg>\n"])
