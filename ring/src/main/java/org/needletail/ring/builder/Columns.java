package org.needletail.ring.builder;

import java.util.ArrayList;
import java.util.List;

/** A table for the terminal. One column is text, set to the left, and the others are set to the right. */
final class Columns {
    private final List<List<String>> rows = new ArrayList<>();
    private final int[] widths;
    private final int textColumn;

    Columns(List<?> headings, int textColumn) {
        this.textColumn = textColumn;
        widths = new int[headings.size()];
        add(headings);
    }

    void add(List<?> cells) {
        List<String> row = cells.stream().map(String::valueOf).toList();
        for (int i = 0; i < widths.length; i++) {
            widths[i] = Math.max(widths[i], row.get(i).length());
        }
        rows.add(row);
    }

    String render() {
        List<String> lines = new ArrayList<>();
        for (List<String> row : rows) {
            var line = new StringBuilder();
            for (int i = 0; i < widths.length; i++) {
                String padding = " ".repeat(widths[i] - row.get(i).length());
                line.append(i == textColumn ? row.get(i) + padding : padding + row.get(i))
                        .append(' ');
            }
            lines.add(line.toString().stripTrailing());
        }
        return String.join("\n", lines);
    }
}
