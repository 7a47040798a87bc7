package org.needletail.erasure;

import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;

/** An immutable matrix over a Galois field. */
final class Matrix {
    private final GaloisField field;
    private final int columns;
    private final int[][] cells;

    /** {@code cell} gives the element for a row and a column. */
    Matrix(GaloisField field, int rows, int columns, IntBinaryOperator cell) {
        this.field = field;
        this.columns = columns;
        cells = new int[rows][columns];
        for (int row = 0; row < rows; row++) {
            for (int column = 0; column < columns; column++) {
                cells[row][column] = cell.applyAsInt(row, column);
            }
        }
    }

    GaloisField field() {
        return field;
    }

    int rows() {
        return cells.length;
    }

    int columns() {
        return columns;
    }

    int get(int row, int column) {
        return cells[row][column];
    }

    /** Whether it holds only 0 and 1, so that multiplying by it takes only XOR. */
    boolean isBinary() {
        return Arrays.stream(cells).flatMapToInt(Arrays::stream).allMatch(cell -> cell <= 1);
    }

    /** The columns in which a row is not 0. */
    int[] support(int row) {
        return IntStream.range(0, columns).filter(c -> cells[row][c] != 0).toArray();
    }

    Matrix selectRows(int... chosen) {
        return new Matrix(field, chosen.length, columns, (row, column) -> cells[chosen[row]][column]);
    }

    Matrix rowRange(int from, int to) {
        return selectRows(IntStream.range(from, to).toArray());
    }

    Matrix times(Matrix right) {
        return new Matrix(field, rows(), right.columns, (row, column) -> {
            int sum = 0;
            for (int i = 0; i < columns; i++) {
                sum ^= field.multiply(cells[row][i], right.cells[i][column]);
            }
            return sum;
        });
    }

    /** The row operations that turn a square matrix into the identity turn the identity into its inverse. */
    Matrix inverse() {
        int size = columns;
        int[][] work = new int[size][];
        for (int row = 0; row < size; row++) {
            work[row] = Arrays.copyOf(cells[row], 2 * size);
            work[row][size + row] = 1;
        }
        int[] pivots = eliminate(work);
        int[][] inverse = new int[size][];
        for (int row = 0; row < size; row++) {
            if (pivots[row] < 0) {
                throw new ArithmeticException("The matrix is singular");
            }
            inverse[pivots[row]] = work[row];
        }
        return new Matrix(field, size, size, (row, column) -> inverse[row][size + column]);
    }

    /** The rows that are no combination of the rows above them. */
    BitSet independentRows() {
        int[][] work = new int[rows()][];
        Arrays.setAll(work, row -> cells[row].clone());
        int[] pivots = eliminate(work);
        BitSet independent = new BitSet();
        for (int row = 0; row < pivots.length; row++) {
            independent.set(row, pivots[row] >= 0);
        }
        return independent;
    }

    /** Gauss-Jordan elimination in place, without swaps. Returns each row's pivot column, or -1 if it fell to 0. */
    private int[] eliminate(int[][] work) {
        int[] pivots = new int[work.length];
        for (int row = 0; row < work.length; row++) {
            int pivot = 0;
            while (pivot < columns && work[row][pivot] == 0) {
                pivot++;
            }
            if (pivot == columns) {
                pivots[row] = -1;
            } else {
                pivots[row] = pivot;
                clearColumn(work, row, pivot);
            }
        }
        return pivots;
    }

    private void clearColumn(int[][] work, int row, int pivot) {
        int[] pivotRow = work[row];
        int scale = field.reciprocal(pivotRow[pivot]);
        Arrays.setAll(pivotRow, column -> field.multiply(pivotRow[column], scale));
        for (int i = 0; i < work.length; i++) {
            int[] other = work[i];
            int factor = other[pivot];
            if (i != row && factor != 0) {
                for (int column = 0; column < other.length; column++) {
                    other[column] ^= field.multiply(pivotRow[column], factor);
                }
            }
        }
    }
}
