package org.needletail.common.pickle;

import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the work of reading in proportion to the input. Two bytes of pickle can repeat any earlier value, so a value is
 * charged at its full size each time it is hashed, converted or returned.
 */
final class WorkBudget {
    private static final long BASE = 1 << 17;
    private static final long PER_INPUT_BYTE = 16;
    private static final int MAX_KEYS_PER_HASH = 64;

    private long left;
    private @Nullable IdentityHashMap<Map<?, ?>, Map<Integer, Integer>> hashCounts;

    WorkBudget(int inputLength) {
        left = BASE + PER_INPUT_BYTE * inputLength;
    }

    /** Charges for a finished value, and proves it plain, shallow and so free of cycles. */
    void chargeValue(@Nullable Object value) throws PickleException {
        walk(value, 0, false);
    }

    void chargeKey(@Nullable Object key) throws PickleException {
        walk(key, 0, true);
    }

    /** Charges for one level of a value. */
    void chargeSurface(@Nullable Object value) throws PickleException {
        left -= 1L
                + switch (value) {
                    case String text -> text.length();
                    case Bytes bytes -> bytes.latin1().length();
                    case List<?> list -> list.size();
                    case UnsignedArray array -> array.size();
                    case null, default -> 0;
                };
        if (left < 0) {
            throw new PickleException("the pickle repeats shared values until it is far larger than its bytes");
        }
    }

    /** Notes a key new to the map. A hash table searches keys of one hash code one by one, unless it can sort them. */
    void countNewKey(Map<?, ?> map, @Nullable Object key) throws PickleException {
        if (map.size() <= MAX_KEYS_PER_HASH || key == null) {
            return;
        }
        if (hashCounts == null) {
            hashCounts = new IdentityHashMap<>();
        }
        Map<Integer, Integer> counts = hashCounts.computeIfAbsent(map, _ -> new HashMap<>());
        if (counts.merge(key.hashCode(), 1, Integer::sum) > MAX_KEYS_PER_HASH) {
            throw new PickleException("the pickle holds a dict whose keys were chosen to collide");
        }
    }

    private void walk(@Nullable Object value, int depth, boolean inKey) throws PickleException {
        if (depth > Pickle.MAX_DEPTH) {
            throw new PickleException("the pickle holds itself, or nests deeper than " + Pickle.MAX_DEPTH);
        }
        chargeSurface(value);
        if (value instanceof Bytes || value instanceof String || value instanceof Long) {
            return;
        }
        if (value instanceof Global) {
            throw new PickleException("the pickle holds a class or function, but only plain data is read");
        } else if (value instanceof Tuple tuple) {
            for (Object item : tuple.items()) {
                walk(item, depth + 1, inKey);
            }
        } else if (inKey && (value instanceof Map<?, ?> || value instanceof List<?>)) {
            throw new PickleException("the pickle uses a list or dict as a key");
        } else if (value instanceof List<?> list) {
            for (Object item : list) {
                walk(item, depth + 1, false);
            }
        } else if (value instanceof Map<?, ?> map) {
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                walk(entry.getKey(), depth + 1, true);
                walk(entry.getValue(), depth + 1, false);
            }
        }
    }
}
