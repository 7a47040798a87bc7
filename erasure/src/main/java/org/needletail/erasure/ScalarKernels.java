package org.needletail.erasure;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_CHAR_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;

/** The plain twins of the vector kernels: their reference, and the path for regions shorter than one vector step. */
final class ScalarKernels implements Kernels {
    private static final ValueLayout.OfChar WORD = JAVA_CHAR_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);

    /** Adds one source, times one coefficient, to one target. */
    private interface Term {
        void add(MemorySegment source, MemorySegment target, int length);
    }

    private interface TermFactory {
        Term forCoefficient(int coefficient);
    }

    @Override
    public RegionProduct xor(Matrix matrix) {
        return sumOfTerms(matrix, _ -> ScalarKernels::addPlain);
    }

    @Override
    public RegionProduct gf8(Matrix matrix) {
        return sumOfTerms(matrix, coefficient -> {
            char[] products = byteProducts(GaloisField.GF8, coefficient, 0);
            return (source, target, length) -> {
                long at = 0;
                for (; at <= length - Long.BYTES; at += Long.BYTES) {
                    long bytes = source.get(JAVA_LONG_UNALIGNED, at);
                    long sum = target.get(JAVA_LONG_UNALIGNED, at);
                    for (int shift = 0; shift < Long.SIZE; shift += Byte.SIZE) {
                        sum ^= (long) products[(int) (bytes >>> shift) & 0xff] << shift;
                    }
                    target.set(JAVA_LONG_UNALIGNED, at, sum);
                }
                for (; at < length; at++) {
                    int product = products[source.get(JAVA_BYTE, at) & 0xff];
                    target.set(JAVA_BYTE, at, (byte) (target.get(JAVA_BYTE, at) ^ product));
                }
            };
        });
    }

    @Override
    public RegionProduct gf16(Matrix matrix) {
        return sumOfTerms(matrix, coefficient -> {
            char[] low = byteProducts(GaloisField.GF16, coefficient, 0);
            char[] high = byteProducts(GaloisField.GF16, coefficient, Byte.SIZE);
            return (source, target, length) -> {
                for (long at = 0; at < length; at += Character.BYTES) {
                    char word = source.get(WORD, at);
                    target.set(WORD, at, (char) (target.get(WORD, at) ^ low[word & 0xff] ^ high[word >>> 8]));
                }
            };
        });
    }

    @Override
    public Md5Group md5(int streams) {
        return new SerialMd5(streams);
    }

    private static RegionProduct sumOfTerms(Matrix matrix, TermFactory factory) {
        int[][] columns = new int[matrix.rows()][];
        Term[][] terms = new Term[matrix.rows()][matrix.columns()];
        for (int row = 0; row < terms.length; row++) {
            columns[row] = matrix.support(row);
            for (int column : columns[row]) {
                terms[row][column] = factory.forCoefficient(matrix.get(row, column));
            }
        }
        return (sources, targets, length) -> {
            for (int row = 0; row < terms.length; row++) {
                targets[row].asSlice(0, length).fill((byte) 0);
                for (int column : columns[row]) {
                    terms[row][column].add(sources[column], targets[row], length);
                }
            }
        };
    }

    private static void addPlain(MemorySegment source, MemorySegment target, int length) {
        long at = 0;
        for (; at <= length - Long.BYTES; at += Long.BYTES) {
            long sum = target.get(JAVA_LONG_UNALIGNED, at) ^ source.get(JAVA_LONG_UNALIGNED, at);
            target.set(JAVA_LONG_UNALIGNED, at, sum);
        }
        for (; at < length; at++) {
            target.set(JAVA_BYTE, at, (byte) (target.get(JAVA_BYTE, at) ^ source.get(JAVA_BYTE, at)));
        }
    }

    private static char[] byteProducts(GaloisField field, int coefficient, int shift) {
        char[] products = new char[256];
        for (int value = 0; value < products.length; value++) {
            products[value] = (char) field.multiply(coefficient, value << shift);
        }
        return products;
    }
}
