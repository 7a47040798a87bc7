"""Draws ratios to a peer as bars."""

LEFT, WIDTH, ROW, TOP = 150, 440, 26, 40


def ratio_chart(ratios: dict[str, float], peer: str) -> str:
    scale, bottom = WIDTH / max(ratios.values()), TOP + ROW * len(ratios)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="660" height="{bottom + 28}" font-family="sans-serif"'
             ' font-size="13" fill="#1f2933">', '<rect width="100%" height="100%" fill="#fff"/>',
             f'<text x="12" y="24" font-size="15" font-weight="bold">Needletail\'s rate, in multiples of {peer}\'s</text>']
    for row, (label, ratio) in enumerate(ratios.items()):
        y = TOP + ROW * row
        parts += [f'<text x="{LEFT - 8}" y="{y + 14}" text-anchor="end">{label}</text>',
                  f'<rect x="{LEFT}" y="{y}" width="{ratio * scale:.0f}" height="19" fill="#2a7f9e"/>',
                  f'<text x="{LEFT + ratio * scale + 6:.0f}" y="{y + 14}">{ratio:.1f}x</text>']
    parts += [f'<path d="M{LEFT + scale:.0f} {TOP - 4}V{bottom}" stroke="#1f2933" stroke-dasharray="3"/>',
              f'<text x="{LEFT + scale:.0f}" y="{bottom + 16}" text-anchor="middle">{peer}</text>', "</svg>", ""]
    return "\n".join(parts)
