package org.needletail.diskfile.records;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import org.needletail.diskfile.Partition;

/** The keys of the index: a kind, a policy, a partition, a suffix and a hash, so that each of those is a range. */
final class Keys {
    /** An object's {@link Head}. */
    static final byte HEAD = 'h';

    /** The object's folder may differ from what its head lists. */
    static final byte MARK = 'm';

    /** The heads list all the files in the partition's folder, but for the marked objects'. */
    static final byte INDEXED = 'i';

    /** How many bytes have been deleted since the last compaction. */
    static final byte[] GARBAGE = {'g'};

    private static final int POLICY_END = 5;
    private static final int PARTITION_END = 9;
    private static final int SUFFIX_END = 11;
    private static final int LENGTH = 27;

    private Keys() {}

    static byte[] policy(byte kind, int policy) {
        return ByteBuffer.allocate(POLICY_END).put(kind).putInt(policy).array();
    }

    static byte[] partition(byte kind, int policy, int partition) {
        return ByteBuffer.allocate(PARTITION_END)
                .put(kind)
                .putInt(policy)
                .putInt(partition)
                .array();
    }

    static byte[] partition(byte kind, Partition partition) {
        return partition(kind, partition.policy().index(), partition.number());
    }

    static byte[] suffix(byte kind, Partition partition, String suffix) {
        return ByteBuffer.allocate(SUFFIX_END)
                .put(partition(kind, partition))
                .putShort((short) HexFormat.fromHexDigits(suffix))
                .array();
    }

    static byte[] object(byte kind, Partition partition, String hash) {
        long low = HexFormat.fromHexDigitsToLong(hash, 16, 32);
        return ByteBuffer.allocate(LENGTH)
                .put(kind)
                .putInt(partition.policy().index())
                .putInt(partition.number())
                .putShort((short) (low & 0xfff))
                .putLong(HexFormat.fromHexDigitsToLong(hash, 0, 16))
                .putLong(low)
                .array();
    }

    static int partitionIn(byte[] key) {
        return ByteBuffer.wrap(key).getInt(POLICY_END);
    }

    static String hashIn(byte[] key) {
        return HexFormat.of().formatHex(key, SUFFIX_END, LENGTH);
    }

    /** The first key that is past all with this prefix. */
    static byte[] endOf(byte[] prefix) {
        int last = prefix.length - 1;
        while (prefix[last] == -1) {
            last--;
        }
        byte[] end = Arrays.copyOf(prefix, last + 1);
        end[last]++;
        return end;
    }

    /** A number as an entry's key, or as a value. */
    static byte[] of(long number) {
        return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
    }
}
