package org.needletail.common.pickle;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The pickle machine's stack. A mark hides what lies below it until the items above are taken together. */
final class ValueStack {
    private final List<@Nullable Object> values = new ArrayList<>(32);
    private int[] outerFloors = new int[8];
    private int marks;
    private int floor;

    void push(@Nullable Object value) {
        values.add(value);
    }

    @Nullable
    Object peek() throws PickleException {
        require(1);
        return values.getLast();
    }

    @Nullable
    Object pop() throws PickleException {
        require(1);
        return values.removeLast();
    }

    List<@Nullable Object> pop(int count) throws PickleException {
        require(count);
        List<@Nullable Object> top = values.subList(values.size() - count, values.size());
        List<@Nullable Object> taken = new ArrayList<>(top);
        top.clear();
        return taken;
    }

    void mark() {
        if (marks == outerFloors.length) {
            outerFloors = Arrays.copyOf(outerFloors, 2 * marks);
        }
        outerFloors[marks++] = floor;
        floor = values.size();
    }

    List<@Nullable Object> popToMark() throws PickleException {
        if (marks == 0) {
            throw new PickleException("the pickle closes a group that it did not open");
        }
        List<@Nullable Object> taken = pop(values.size() - floor);
        floor = outerFloors[--marks];
        return taken;
    }

    private void require(int count) throws PickleException {
        if (values.size() - floor < count) {
            throw new PickleException("the pickle uses a value that it has not given");
        }
    }
}
